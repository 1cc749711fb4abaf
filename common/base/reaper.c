#include "common/base/reaper.h"

#include "common/base/memory.h"

#include <dirent.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

struct process {
    pid_t pid;
    pid_t parent;
    bool is_alive;
    char name[16];
};

/* /proc/PID/stat begins "PID (NAME) STATE PARENT", and the name may hold anything. */
static bool read_process(const char *pid, struct process *process)
{
    char text[300];
    snprintf(text, sizeof text, "/proc/%s/stat", pid);
    FILE *stream = *pid >= '1' && *pid <= '9' ? fopen(text, "re") : NULL;
    if (!stream)
        return false;
    text[fread(text, 1, sizeof text - 1, stream)] = '\0';
    fclose(stream);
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

static struct process *list_processes(size_t *count)
{
    size_t capacity = 0;
    struct process *all = memory_grow(NULL, 0, &capacity, sizeof *all);
    DIR *folder = opendir("/proc");
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        *count += read_process(entry->d_name, &all[*count]);
        all = memory_grow(all, *count, &capacity, sizeof *all);
    }
    if (folder)
        closedir(folder);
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
    size_t count = 0;
    struct process *all = list_processes(&count);
    count = gather(all, count, root);
    size_t signalled = 0;
    for (size_t i = 0; i < count; i++) {
        if (all[i].pid != getpid() && (!spared || strcmp(all[i].name, spared) != 0))
            signalled += kill(all[i].pid, signal_number) == 0 && all[i].is_alive;
    }
    free(all);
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
