/* The sellers of a local run: their files, their processes, and their end. */
#pragma once

#include "market/host/host.h"
#include "market/launcher/janitor.h"
#include "market/launcher/sandbox.h"
#include "market/net/credentials.h"

struct child {
    struct command command;
    pid_t pid;  /* 0 before it starts and after it ends */
    int status; /* from waitpid */
    nanos ended_at;
};

struct launcher {
    const struct scenario *scenario;
    struct sandbox *sandbox; /* set by the owner before launcher_start; NULL for none */
    struct janitor janitor;
    struct credentials credentials;
    struct connection *connections;
    struct child *children;
    struct arena arena;
};

/* Finds the programs, and makes the keys and the private folder. Call it before any thread starts
 * or any file is locked, and launcher_close whatever the result. */
bool launcher_open(struct launcher *launcher, const struct scenario *scenario, struct error *error);

/* Writes each seller's file and starts its process. */
bool launcher_start(struct launcher *launcher, struct error *error);

/* False, with the seller's name and how it ended, if one is gone. */
bool launcher_check(struct launcher *launcher, struct error *error);

/* Gives the sellers this long to exit by themselves. */
void launcher_wait(struct launcher *launcher, nanos time);

/* Kills whatever is left, and removes the folder. */
void launcher_close(struct launcher *launcher);
