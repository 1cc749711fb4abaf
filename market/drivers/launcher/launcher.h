/* The sellers of a local run: their files, their processes, and their end. */
#pragma once

#include "market/drivers/deployment/credentials.h"
#include "market/drivers/launcher/sandbox.h"
#include "market/drivers/launcher/supervisor.h"

struct child {
    struct command command;
    int restarts;
    nanos ended_at; /* 0 until its process is seen to have ended */
    bool is_gone;   /* for good, and that has been dealt with */
    bool is_slow;   /* to exit, and that has been logged */
    int last_signal;
    nanos signalled_at;
};

struct launcher {
    const struct scenario *scenario;
    struct sandbox *sandbox; /* NULL for none */
    struct supervisor supervisor;
    struct credentials credentials;
    struct connection *connections;
    struct child *children;
    nanos dismissed_at;
    bool has_played_out;
    bool is_hurried; /* set by the owner: no seller is waited for any longer */
    struct arena arena;
};

/* Finds the programs, and makes the keys and the private folder. Call it while there is no other
 * thread, and launcher_close whatever the result. */
bool launcher_open(struct launcher *launcher, const struct scenario *scenario,
                   struct sandbox *sandbox, struct error *error);

/* Writes each seller's file and starts its process. */
bool launcher_start(struct launcher *launcher, struct error *error);

/* Deals with sellers that have ended. In lockstep that is an error. Otherwise one that failed is
 * started again, a few times, and it is only an error if none is left. */
bool launcher_check(struct launcher *launcher, nanos now, struct error *error);

/* The sellers have been told to go. From then on, call launcher_see_off for each seat until it
 * returns false. It ends a seller that takes too long, which for one that may be saving its work is
 * the patience. */
void launcher_dismiss(struct launcher *launcher, bool has_played_out, nanos now);
bool launcher_see_off(struct launcher *launcher, size_t seat, bool may_be_saving, nanos now);

/* Kills whatever is left, and removes the folder. */
void launcher_close(struct launcher *launcher);

/* A step of launcher_start: puts each command into the sandbox. */
void launcher_confine(struct launcher *launcher);
