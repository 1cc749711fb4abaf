/* A small process that is the parent of a local run's sellers, and cleans up after the run even if
 * the market is killed outright.
 *
 * It makes the run's private folder, starts and signals sellers when told to, and adopts whatever
 * they orphan. When its socket to the market closes, for whatever reason, it kills all that is
 * below it and removes the folder.
 *
 * Sellers print to it rather than to stderr, so that they outlive the log's reader. A confined one
 * could also reopen stderr and read the market's own lines, with the live view's token. Only a
 * terminal is handed to trusted sellers as it is. */
#pragma once

#include "common/base/error.h"

#include <stdatomic.h>
#include <stddef.h>
#include <sys/types.h>

enum {
    STILL_RUNNING = -1
};

struct supervisor {
    pid_t pid; /* 0 if there is none */
    int socket;
    size_t seat_count;
    atomic_int *statuses; /* by seat, in memory that both share: STILL_RUNNING, or from waitpid */
    char folder[80];      /* short enough for the path of a socket in it */
};

/* Forks, so call it before any thread starts and before any file is locked. */
bool supervisor_start(struct supervisor *supervisor, size_t seat_count, bool trusts_sellers,
                      struct error *error);

/* `words` ends with NULL. The seat must have no process. */
bool supervisor_spawn(struct supervisor *supervisor, size_t seat, const char *const *words,
                      struct error *error);

/* To the seat's process, and all that it has started. */
void supervisor_signal(struct supervisor *supervisor, size_t seat, int signal_number);

/* If it has been killed, so have the sellers. */
bool supervisor_is_alive(const struct supervisor *supervisor);

/* Has it clean up now, and waits for that. */
void supervisor_dismiss(struct supervisor *supervisor);
