#include "market/launcher/launcher.h"

#include "common/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* A seller may exit once it has sent its last price, a moment before the run is over. */
#define CLEAN_EXIT_GRACE SECOND

static const char *file_of(struct launcher *launcher, size_t seat)
{
    return arena_format(&launcher->arena, "%s/%s.yaml", launcher->janitor.folder,
                        file_safe_name(&launcher->arena, launcher->scenario->names.items[seat]));
}

bool launcher_open(struct launcher *launcher, const struct scenario *scenario, struct error *error)
{
    *launcher = (struct launcher){.scenario = scenario};
    struct arena *arena = &launcher->arena;
    launcher->children = arena_new(arena, scenario->seat_count, sizeof *launcher->children);
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (!command_for_seat(&launcher->children[i].command, scenario, i, arena, error))
            return false;
    }
    /* A lockstep run only cares for throughput. Under the batch policy, which threads and children
     * inherit, a thread that wakes another finishes its own work first. */
    if (scenario->timing.mode == TIMING_LOCKSTEP && sched_getscheduler(0) == SCHED_OTHER)
        sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    if (!janitor_start(&launcher->janitor, error))
        return false;
    struct credentials *credentials = &launcher->credentials;
    /* No other run can reach this folder, so the shortest id will do. It keeps a price or an
     * outcome near 30 bytes, which libzmq need not allocate and CURVE seals in one block. */
    launcher->connections = credentials_new(credentials, scenario, "0", arena);
    credentials->requests = arena_format(arena, "ipc://%s/requests", launcher->janitor.folder);
    credentials->prices = arena_format(arena, "ipc://%s/prices", launcher->janitor.folder);
    for (size_t i = 0; i < scenario->seat_count; i++) {
        launcher->connections[i].requests = credentials->requests;
        launcher->connections[i].prices = credentials->prices;
        command_add(&launcher->children[i].command, file_of(launcher, i));
    }
    return true;
}

/* Between fork and exec, where only async-signal-safe calls may be made. The janitor's group also
 * keeps the terminal's Ctrl-C from the sellers: it is the market that ends a run. */
static _Noreturn void become_seller(const struct command *command, pid_t market, pid_t group,
                                    int log)
{
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != market || setpgid(0, group) != 0)
        _exit(126);
    for (int number = 1; number < SIGRTMIN; number++)
        signal(number, number == SIGTTOU ? SIG_IGN : SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(log, STDERR_FILENO);
    dup2(log, STDOUT_FILENO); /* stdout is for the market's results alone */
    execvp(command->words[0], (char *const *)command->words);
    _exit(127);
}

static bool spawn(struct launcher *launcher, struct child *child, struct error *error)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pid_t market = getpid();
    pid_t pid = fork();
    if (pid == 0)
        become_seller(&child->command, market, launcher->janitor.pid,
                      launcher->sandbox ? launcher->janitor.log : STDERR_FILENO);
    int cause = errno;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (pid < 0)
        return fail_runtime(error, "cannot start another process: %s", strerror(cause));
    child->pid = pid;
    return true;
}

bool launcher_start(struct launcher *launcher, struct error *error)
{
    for (size_t i = 0; i < launcher->scenario->seat_count; i++) {
        if (launcher->sandbox)
            sandbox_wrap(launcher->sandbox, &launcher->children[i].command,
                         launcher->janitor.folder, &launcher->arena);
        if (!credentials_write_seller(launcher->scenario, i, &launcher->connections[i],
                                      file_of(launcher, i), error) ||
            !spawn(launcher, &launcher->children[i], error))
            return false;
    }
    return true;
}

/* Returns whether the child is still running. */
static bool reap(struct child *child, int options)
{
    if (child->pid && waitpid(child->pid, &child->status, options) == child->pid) {
        child->pid = 0;
        child->ended_at = clock_now();
    }
    return child->pid != 0;
}

bool launcher_check(struct launcher *launcher, struct error *error)
{
    for (size_t i = 0; i < launcher->scenario->seat_count; i++) {
        struct child *child = &launcher->children[i];
        const char *name = launcher->scenario->names.items[i];
        if (reap(child, WNOHANG))
            continue;
        if (WIFSIGNALED(child->status))
            return fail_runtime(error, "the seller '%s' died: killed by signal %d (%s)", name,
                                WTERMSIG(child->status), strsignal(WTERMSIG(child->status)));
        if (child->status != 0 || clock_now() > child->ended_at + CLEAN_EXIT_GRACE)
            return fail_runtime(error, "the seller '%s' exited with status %d before the run ended",
                                name, WEXITSTATUS(child->status));
    }
    return true;
}

void launcher_wait(struct launcher *launcher, nanos time)
{
    nanos until = clock_now() + time;
    for (size_t i = 0; i < launcher->scenario->seat_count; i++) {
        while (reap(&launcher->children[i], WNOHANG) && clock_now() < until)
            usleep(1000);
    }
}

void launcher_close(struct launcher *launcher)
{
    for (size_t i = 0; launcher->children && i < launcher->scenario->seat_count; i++) {
        struct child *child = &launcher->children[i];
        if (child->pid && kill(child->pid, SIGKILL) == 0)
            reap(child, 0);
        free(child->command.words);
    }
    janitor_dismiss(&launcher->janitor);
    arena_free(&launcher->arena);
}
