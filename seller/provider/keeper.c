#include "seller/provider/keeper.h"

#include "common/base/descendants.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    SOCKET = 3,
    KILL_ATTEMPTS = 2000 /* against processes that keep forking, or cannot be killed */
};

/* All else is closed, since a copy here would keep the parent's pipes open and its locks held. */
static void keep_only(const int streams[4])
{
    int copies[SOCKET + 1];
    for (int i = 0; i <= SOCKET; i++)
        copies[i] = fcntl(streams[i], F_DUPFD, SOCKET + 1);
    for (int i = 0; i <= SOCKET; i++)
        dup3(copies[i], i, i == SOCKET ? O_CLOEXEC : 0);
#ifdef SYS_close_range
    if (syscall(SYS_close_range, SOCKET + 1, ~0U, 0) == 0)
        return;
#endif
    for (int descriptor = getdtablesize(); descriptor > SOCKET; descriptor--)
        close(descriptor);
}

/* A group of its own keeps the terminal's Ctrl-C from the program, since the market ends a run. */
static int spawn(pid_t *pid, const char *const *words)
{
    sigset_t signals;
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF |
                                              POSIX_SPAWN_SETSIGMASK);
    return posix_spawn(pid, words[0], NULL, &attributes, (char *const *)words, environ);
}

static void watch(pid_t program, int *status)
{
    sigset_t exits;
    sigemptyset(&exits);
    sigaddset(&exits, SIGCHLD);
    struct pollfd waits[] = {{.fd = signalfd(-1, &exits, 0), .events = POLLIN},
                             {.fd = SOCKET, .events = POLLIN}};
    for (;;) {
        pid_t ended = waitpid(-1, status, WNOHANG);
        if (ended == program || ended < 0)
            return;
        struct signalfd_siginfo ignored;
        char order = 0;
        if (ended > 0 || poll(waits, 2, -1) <= 0)
            continue;
        if (waits[0].revents && read(waits[0].fd, &ignored, sizeof ignored) > 0)
            continue;
        if (read(SOCKET, &order, 1) != 1)
            return;
        kill(program, order);
    }
}

static bool has_children(void)
{
    pid_t ended = 0;
    do
        ended = waitpid(-1, NULL, WNOHANG);
    while (ended > 0);
    return ended == 0;
}

static _Noreturn void keep(const char *const *words, const int streams[4])
{
    setpgid(0, 0);
    prctl(PR_SET_NAME, "bertrand-keep");
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    keep_only(streams);
    pid_t program = 0;
    struct keeper_report report = {.cause = spawn(&program, words)};
    for (int i = 0; i < SOCKET; i++)
        close(i);
    if (!report.cause)
        watch(program, &report.status);
    for (int i = 0; i < KILL_ATTEMPTS && has_children(); i++) {
        descendants_signal(getpid(), SIGKILL, NULL);
        usleep(1000);
    }
    send(SOCKET, &report, sizeof report, MSG_NOSIGNAL);
    _exit(0);
}

pid_t keeper_start(const char *const *words, const int streams[4])
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pid_t pid = fork();
    if (pid == 0)
        keep(words, streams);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return pid;
}
