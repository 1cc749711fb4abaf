#include "market/launcher/janitor.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    remove(path);
    return 0;
}

static void relay_until_closed(int pipe, int log)
{
    struct pollfd waits[] = {{.fd = log, .events = POLLIN}, {.fd = pipe, .events = POLLIN}};
    char bytes[65536];
    while (poll(waits, 2, -1) > 0) {
        ssize_t count = waits[0].revents ? read(log, bytes, sizeof bytes) : 0;
        if (waits[0].revents && (count <= 0 || write(STDERR_FILENO, bytes, (size_t)count) < 0))
            waits[0].fd = -1;
        if (waits[1].revents)
            return;
    }
}

/* The folder is made here, so that at no moment does it exist without someone to remove it. */
static _Noreturn void serve(char *folder, size_t size, int pipe, int log)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    prctl(PR_SET_NAME, "bertrand-tidy");
    if (setpgid(0, 0) != 0 || !mkdtemp(folder))
        _exit(errno);
    if (write(pipe, folder, size) > 0)
        relay_until_closed(pipe, log);
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    kill(0, SIGKILL);
    _exit(0);
}

bool janitor_start(struct janitor *janitor, struct error *error)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || parent[0] != '/' || strlen(parent) + 20 > sizeof janitor->folder)
        parent = "/tmp";
    snprintf(janitor->folder, sizeof janitor->folder, "%s/bertrand-XXXXXX", parent);
    int ends[2];
    int log[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0 ||
        socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, log) != 0)
        return fail_runtime(error, "cannot make a pipe: %s", strerror(errno));
    pid_t pid = fork();
    close(ends[pid == 0 ? 0 : 1]);
    close(log[pid == 0 ? 0 : 1]);
    if (pid == 0)
        serve(janitor->folder, sizeof janitor->folder, ends[1], log[1]);
    if (pid > 0 && read(ends[0], janitor->folder, sizeof janitor->folder) > 0) {
        janitor->pid = pid;
        janitor->pipe = ends[0];
        janitor->log = log[0];
        return true;
    }
    int status = 0;
    int cause = pid > 0 && waitpid(pid, &status, 0) == pid ? WEXITSTATUS(status) : errno;
    close(ends[0]);
    close(log[0]);
    return fail_runtime(error, "cannot make a private folder in %s: %s", parent, strerror(cause));
}

void janitor_dismiss(struct janitor *janitor)
{
    if (!janitor->pid)
        return;
    close(janitor->pipe);
    close(janitor->log);
    while (waitpid(janitor->pid, NULL, 0) < 0 && errno == EINTR) {
    }
    janitor->pid = 0;
}
