/* A run inside one process: by the direct or the timed loop where that gives the same results, and
 * otherwise by the simulator, unless it is a replay. */
#pragma once

#include "market/drivers/replay/replay.h"
#include "market/drivers/simulator/backlog.h"
#include "market/drivers/simulator/simulator.h"
#include "market/drivers/timed/timed.h"

enum virtual_driver {
    VIRTUAL_DIRECT,
    VIRTUAL_TIMED,
    VIRTUAL_SIMULATED,
    VIRTUAL_REPLAYED
};

struct virtual_plan {
    const struct scenario *scenario;
    const struct seed *seeds; /* by lane, in place of the scenario's */
    size_t width;             /* 1, or virtual_widest */
    struct archive journal;   /* optional */
    struct round_visitor observer;
    struct event_visitor listener;     /* optional */
    const struct recording *recording; /* makes it a replay, in one lane */
    /* It may take the timed loop, which keeps no journal or events and counts no dropped messages.
     */
    bool may_be_timed;
    const bool *is_callers; /* by seat, as for direct_init; not for the simulator */
};

struct virtual_run {
    enum virtual_driver driver;
    struct virtual_plan plan;
    struct scenario scenario; /* with the first lane's seed; it owns nothing */
    const struct game *game;
    struct error *failure; /* ERROR_NONE while all is well */
    struct direct direct;
    struct error direct_failure;
    struct timed timed;
    struct replay replay;
    struct coordinator coordinator;
    struct backlog backlog;
    struct simulator *simulator;
};

/* Refuses a scenario with a seat that speaks the wire protocol itself. */
bool virtual_accepts_seat(const struct seat *seat, struct error *error);
bool virtual_accepts(const struct scenario *scenario, struct error *error);

/* Whether it needs no simulator, for a plan that `may_be_timed`. */
bool virtual_is_direct(const struct scenario *scenario);

/* How many of its runs such a plan can play side by side. */
size_t virtual_widest(const struct scenario *scenario, const bool *is_callers);

/* The run must stay where it is. A zeroed one may be freed. */
void virtual_init(struct virtual_run *run, const struct virtual_plan *plan);
void virtual_free(struct virtual_run *run);

/* Restores the rounds that the journal already holds. */
bool virtual_restore(struct virtual_run *run, struct error *error);

/* Plays up to `steps` rounds or events, and stops early after a round in which a lane ends. False
 * once all have ended, or the run has failed. */
bool virtual_advance(struct virtual_run *run, int64_t steps);
