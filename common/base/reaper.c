#include "common/base/reaper.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

struct process {
    pid_t pid;
    pid_t parent;
    bool is_alive;
    char name[16];
};

struct processes {
    struct process *items; /* mapped */
    size_t count;
    size_t bytes;
};

/* /proc/PID/stat begins "PID (NAME) STATE PARENT", and the name may hold anything. */
static bool read_process(const char *pid, struct process *process)
{
    char text[300];
    snprintf(text, sizeof text, "/proc/%s/stat", pid);
    int file = *pid >= '1' && *pid <= '9' ? open(text, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return false;
    ssize_t size = read(file, text, sizeof text - 1);
    text[size > 0 ? size : 0] = '\0';
    close(file);
    const char *name = strchr(text, '(');
    const char *end = strrchr(text, ')');
    if (!name || !end || strlen(end) < 5)
        return false;
    *process = (struct process){.pid = (pid_t)strtol(text, NULL, 10),
                                .parent = (pid_t)strtol(end + 4, NULL, 10),
                                .is_alive = end[2] != 'Z'};
    snprintf(process->name, sizeof process->name, "%.*s", (int)(end - name - 1), name + 1);
    return true;
}

static bool make_room(struct processes *all)
{
    if ((all->count + 1) * sizeof *all->items <= all->bytes)
        return true;
    size_t bytes = 2 * all->bytes + 4096;
    void *items = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (items == MAP_FAILED)
        return false;
    if (all->items) {
        memcpy(items, all->items, all->bytes);
        munmap(all->items, all->bytes);
    }
    *all = (struct processes){items, all->count, bytes};
    return true;
}

/* This uses no malloc, and so no opendir or fopen: a seller forks its reaper while ZeroMQ's thread
 * runs, and that may hold the allocator's lock. */
static struct processes list_processes(void)
{
    struct processes all = {0};
    int folder = open("/proc", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return all;
    struct dirent64 entries[16];
    for (long size = 0; (size = syscall(SYS_getdents64, folder, entries, sizeof entries)) > 0;) {
        for (long at = 0; at < size && make_room(&all);) {
            const struct dirent64 *entry = (const void *)((const char *)entries + at);
            all.count += read_process(entry->d_name, &all.items[all.count]);
            at += entry->d_reclen;
        }
    }
    close(folder);
    return all;
}

/* Moves the root and those below it to the front, and returns how many they are. */
static size_t gather(struct process *all, size_t count, pid_t root)
{
    size_t found = 0;
    for (size_t searched = 0; searched <= found; searched++) {
        for (size_t i = found; i < count; i++) {
            if (searched == 0 ? all[i].pid != root : all[i].parent != all[searched - 1].pid)
                continue;
            struct process member = all[i];
            all[i] = all[found];
            all[found++] = member;
        }
    }
    return found;
}

size_t reaper_signal_tree(pid_t root, int signal_number, const char *spared)
{
    struct processes listed = list_processes();
    struct process *all = listed.items;
    if (!all)
        return 0;
    size_t count = gather(all, listed.count, root);
    size_t signalled = 0;
    for (size_t i = 0; i < count; i++) {
        if (all[i].pid != getpid() && (!spared || strcmp(all[i].name, spared) != 0))
            signalled += kill(all[i].pid, signal_number) == 0 && all[i].is_alive;
    }
    munmap(all, listed.bytes);
    return signalled;
}

pid_t reaper_fork(const char *name)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pid_t pid = fork();
    if (pid != 0) {
        pthread_sigmask(SIG_SETMASK, &before, NULL);
        return pid;
    }
    setpgid(0, 0);
    prctl(PR_SET_NAME, name);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    return 0;
}

struct reaper reaper_open(void (*note_exit)(void *context, pid_t child, int status), void *context)
{
    sigset_t exits;
    sigemptyset(&exits);
    sigaddset(&exits, SIGCHLD);
    return (struct reaper){signalfd(-1, &exits, SFD_CLOEXEC | SFD_NONBLOCK), note_exit, context};
}

bool reaper_reap(const struct reaper *reaper)
{
    struct signalfd_siginfo ignored;
    while (read(reaper->exits, &ignored, sizeof ignored) > 0) {
    }
    int status = 0;
    pid_t child = 0;
    while ((child = waitpid(-1, &status, WNOHANG)) > 0)
        reaper->note_exit(reaper->context, child, status);
    return child == 0;
}

size_t reaper_kill_all(const struct reaper *reaper)
{
    enum {
        ATTEMPTS = 2000 /* against processes that keep forking, or cannot be killed */
    };
    size_t found = 0;
    for (int i = 0; i < ATTEMPTS && reaper_reap(reaper); i++) {
        size_t killed = reaper_signal_tree(getpid(), SIGKILL, NULL);
        found = found ? found : killed;
        usleep(1000);
    }
    return found;
}
