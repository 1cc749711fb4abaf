/* A reaper is a forked process that adopts whatever its children orphan, and kills all that is left
 * at the end. One stands above a local run's sellers, and one above each policy that is a program.
 */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

struct reaper {
    int exits; /* readable when a child has ended; -1 if that could not be set up */
    void (*note_exit)(void *context, pid_t child, int status);
    void *context;
};

/* Forks, and returns as fork does. The child is a reaper of this name in a process group of its
 * own, with every signal blocked. */
pid_t reaper_fork(const char *name);

/* In the child, once it has closed the descriptors that it does not need. */
struct reaper reaper_open(void (*note_exit)(void *context, pid_t child, int status), void *context);

/* Takes the status of each child that has ended. Returns whether any is left. */
bool reaper_reap(const struct reaper *reaper);

/* Returns how many processes it found alive. */
size_t reaper_kill_all(const struct reaper *reaper);

/* Sends a signal to every live process below `root`, whatever its group or session, and to `root`
 * too unless that is the caller. Those whose program is named `spared`, which may be NULL, are
 * passed over. Returns how many got it. */
size_t reaper_signal_tree(pid_t root, int signal_number, const char *spared);
