/* A small process that cleans up after a local run, even if the market is killed outright.
 *
 * It makes the run's private folder and leads the process group that the sellers join. When its
 * pipe to the market closes, for whatever reason, it removes the folder and kills that group.
 * Until then it copies what is written to `log` to stderr. A confined seller writes there, since
 * given stderr itself it could reopen it and read the market's own lines, with the live view's
 * token. */
#pragma once

#include "common/base/error.h"

#include <sys/types.h>

struct janitor {
    pid_t pid; /* also the process group; 0 if there is none */
    int pipe;
    int log;
    char folder[80]; /* short enough for the path of a socket in it */
};

/* Forks, so call it before any thread starts and before any file is locked. */
bool janitor_start(struct janitor *janitor, struct error *error);

/* Has it clean up now, and waits for that. */
void janitor_dismiss(struct janitor *janitor);
