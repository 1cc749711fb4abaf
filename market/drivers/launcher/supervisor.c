#include "market/drivers/launcher/supervisor.h"

#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/base/reaper.h"
#include "common/program/log.h"
#include "market/drivers/launcher/relay.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* A seller's helpers often follow it out within a moment. */
#define STRAY_GRACE (SECOND / 2)

enum {
    CANNOT_START = 126,
    NOT_FOUND = 127
};

struct order {
    size_t seat;
    int signal_number;   /* 0 to start the command */
    char words[1 << 17]; /* each ends with a NUL */
};

/* The supervisor's own side. */
struct duties {
    struct supervisor *supervisor;
    pid_t *pids; /* by seat; 0 for none */
    struct reaper reaper;
    int log; /* where sellers print */
    struct relay relay;
};

/* A group of its own keeps from a seller both the terminal's Ctrl-C, since it is the market that
 * ends a run, and a rival's `kill 0`. */
static _Noreturn void become_seller(char *const *words, pid_t supervisor, int log)
{
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != supervisor || setpgid(0, 0) != 0)
        _exit(CANNOT_START);
    for (int number = 1; number < SIGRTMIN; number++)
        signal(number, number == SIGTTOU ? SIG_IGN : SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(log, STDERR_FILENO);
    dup2(log, STDOUT_FILENO); /* stdout is for the market's results alone */
    execvp(words[0], words);
    log_line("cannot start %s: %s", words[0], strerror(errno));
    _exit(NOT_FOUND);
}

static void spawn(struct duties *duties, struct order *order, size_t size)
{
    char **words = memory_new(size + 1, sizeof *words);
    size_t count = 0;
    for (char *word = order->words; word < order->words + size; word += strlen(word) + 1)
        words[count++] = word;
    pid_t supervisor = getpid();
    pid_t pid = count > 0 ? fork() : -1;
    if (pid == 0)
        become_seller(words, supervisor, duties->log);
    if (pid < 0) {
        log_line("cannot start another process: %s", strerror(errno));
        duties->supervisor->statuses[order->seat] = W_EXITCODE(CANNOT_START, 0);
    }
    duties->pids[order->seat] = pid > 0 ? pid : 0;
    free(words);
}

/* False once the market has gone. bubblewrap would answer a SIGTERM by killing the seller. */
static bool take_order(struct duties *duties)
{
    static struct order order;
    ssize_t size = read(duties->supervisor->socket, &order, sizeof order);
    if (size <= 0)
        return false;
    if (!order.signal_number)
        spawn(duties, &order, (size_t)size - offsetof(struct order, words));
    else if (duties->pids[order.seat])
        reaper_signal_tree(duties->pids[order.seat], order.signal_number,
                           order.signal_number == SIGTERM ? "bwrap" : NULL);
    return true;
}

static void note_exit(void *context, pid_t child, int status)
{
    struct duties *duties = context;
    for (size_t i = 0; i < duties->supervisor->seat_count; i++) {
        if (duties->pids[i] == child) {
            duties->pids[i] = 0;
            duties->supervisor->statuses[i] = status;
        }
    }
}

static void serve(struct duties *duties)
{
    for (;;) {
        struct pollfd waits[] = {relay_wait(&duties->relay),
                                 {.fd = duties->reaper.exits, .events = POLLIN},
                                 {.fd = duties->supervisor->socket, .events = POLLIN}};
        poll(waits, COUNT_OF(waits), -1);
        if (waits[0].revents)
            relay_step(&duties->relay);
        if (waits[1].revents)
            reaper_reap(&duties->reaper);
        if (waits[2].revents && !take_order(duties))
            return;
    }
}

/* Returns how many processes had outlived their sellers. */
static size_t end_descendants(struct duties *duties)
{
    bool has_sellers = false;
    for (size_t i = 0; i < duties->supervisor->seat_count; i++)
        has_sellers = has_sellers || duties->pids[i];
    nanos began = clock_now();
    while (!has_sellers && reaper_reap(&duties->reaper) && clock_now() < began + STRAY_GRACE)
        usleep(2000);
    size_t strays = reaper_kill_all(&duties->reaper);
    return has_sellers ? 0 : strays;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    remove(path);
    return 0;
}

/* A trusted seller gets a pipe, which it can open as /dev/stdout. Through that a confined one could
 * read what its rivals print, so it gets a socket. */
static bool open_log(struct duties *duties, bool trusts_sellers)
{
    int ends[] = {-1, STDERR_FILENO};
    int status = 0;
    if (!trusts_sellers)
        status = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends);
    else if (!isatty(STDERR_FILENO))
        status = pipe2(ends, O_CLOEXEC);
    duties->relay.source = ends[0];
    duties->log = ends[1];
    return status == 0;
}

/* The folder is made here, so that at no moment does it exist without someone to remove it. */
static _Noreturn void be_supervisor(struct supervisor *supervisor, bool trusts_sellers)
{
    struct duties duties = {.supervisor = supervisor,
                            .pids = memory_new(supervisor->seat_count, sizeof(pid_t))};
    duties.reaper = reaper_open(note_exit, &duties);
    if (duties.reaper.exits < 0 || !open_log(&duties, trusts_sellers) ||
        !mkdtemp(supervisor->folder))
        _exit(errno);
    if (write(supervisor->socket, supervisor->folder, sizeof supervisor->folder) > 0)
        serve(&duties);
    size_t strays = end_descendants(&duties);
    nftw(supervisor->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    relay_flush(&duties.relay);
    if (strays > 0)
        log_line("ended %zu process%s that the sellers left running", strays,
                 strays == 1 ? "" : "es");
    _exit(0);
}

/* A sweep's lock is among them, which must not outlast a market that is killed. */
static void close_markets_files(int own)
{
    enum {
        MOST_OPEN = 64 /* before the sockets are */
    };
    for (int descriptor = STDERR_FILENO + 1; descriptor < MOST_OPEN; descriptor++) {
        if (descriptor != own && fcntl(descriptor, F_GETFD) == FD_CLOEXEC)
            close(descriptor);
    }
}

bool supervisor_start(struct supervisor *supervisor, size_t seat_count, bool trusts_sellers,
                      struct error *error)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || parent[0] != '/' || strlen(parent) + 20 > sizeof supervisor->folder)
        parent = "/tmp";
    snprintf(supervisor->folder, sizeof supervisor->folder, "%s/bertrand-XXXXXX", parent);
    supervisor->seat_count = seat_count;
    supervisor->statuses = mmap(NULL, seat_count * sizeof(atomic_int), PROT_READ | PROT_WRITE,
                                MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int ends[2];
    if (supervisor->statuses == MAP_FAILED ||
        socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return fail_runtime(error, "cannot prepare for the sellers: %s", strerror(errno));
    pid_t pid = reaper_fork("bertrand-tidy");
    close(ends[pid == 0 ? 0 : 1]);
    supervisor->socket = ends[pid == 0 ? 1 : 0];
    if (pid == 0) {
        close_markets_files(supervisor->socket);
        be_supervisor(supervisor, trusts_sellers);
    }
    if (pid > 0 && read(supervisor->socket, supervisor->folder, sizeof supervisor->folder) > 0) {
        supervisor->pid = pid;
        return true;
    }
    int status = 0;
    int cause = pid > 0 && waitpid(pid, &status, 0) == pid ? WEXITSTATUS(status) : errno;
    close(supervisor->socket);
    return fail_runtime(error, "cannot make a private folder in %s: %s", parent, strerror(cause));
}

static bool send_order(const struct supervisor *supervisor, const struct order *order, size_t size)
{
    ssize_t sent = 0;
    do
        sent = send(supervisor->socket, order, offsetof(struct order, words) + size, MSG_NOSIGNAL);
    while (sent < 0 && errno == EINTR);
    return sent >= 0;
}

bool supervisor_spawn(struct supervisor *supervisor, size_t seat, const char *const *words,
                      struct error *error)
{
    static struct order order;
    order.seat = seat;
    size_t size = 0;
    for (const char *const *word = words; *word; word++) {
        if (size + strlen(*word) >= sizeof order.words)
            return fail_input(error, "the command that starts %s is too long", words[0]);
        size = (size_t)(stpcpy(order.words + size, *word) - order.words) + 1;
    }
    supervisor->statuses[seat] = STILL_RUNNING;
    return send_order(supervisor, &order, size) ||
           fail_runtime(error, "cannot start %s: %s", words[0], strerror(errno));
}

void supervisor_signal(struct supervisor *supervisor, size_t seat, int signal_number)
{
    static struct order order;
    order.seat = seat;
    order.signal_number = signal_number;
    send_order(supervisor, &order, 0);
}

bool supervisor_is_alive(const struct supervisor *supervisor)
{
    struct pollfd wait = {.fd = supervisor->socket};
    return poll(&wait, 1, 0) <= 0;
}

void supervisor_dismiss(struct supervisor *supervisor)
{
    if (!supervisor->pid)
        return;
    close(supervisor->socket);
    int status = 0;
    while (waitpid(supervisor->pid, &status, 0) < 0 && errno == EINTR) {
    }
    if (WIFSIGNALED(status))
        nftw(supervisor->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    munmap(supervisor->statuses, supervisor->seat_count * sizeof(atomic_int));
    supervisor->pid = 0;
}
