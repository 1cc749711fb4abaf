/* The direct loop, with time passing. Where no message can be lost or overtaken, no seller ever has
 * to catch up. Each answer then rests on what it would in lockstep, and only comes later. So no
 * messages are needed to get the simulator's results, and runs can be played in lanes. */
#pragma once

#include "market/drivers/direct/direct.h"
#include "market/drivers/direct/held_answers.h"

struct timed {
    struct direct *direct;
    struct held_answers *held; /* by seat */
    const struct timeline *timeline;
    void *state;             /* the timeline's */
    nanos times[LANE_LIMIT]; /* at which the open round opened */
    /* The run has come to what only the simulator can play: the end of the market's patience, a
     * link so full that it drops messages, or decades of time. Its rounds so far are void. */
    bool needs_simulator;
};

/* Works out when answers arrive and rounds close. */
struct timeline {
    void *(*open)(struct timed *timed, struct arena *arena);
    /* Makes the offers that reach the market before the open round closes, moves `times` on to
     * that close, and lets go of the answers that are done with. */
    void (*close_round)(struct timed *timed, int64_t round);
};

/* In closed form and in lanes, where nothing but a link's latency and uniform jitter takes time. */
extern const struct timeline VERSION_NAMES(timeline_steady);
/* For all else: packet by packet and lane by lane, over the links that the simulator uses. */
extern const struct timeline timeline_of_packets;

/* NULL if the scenario needs the simulator. It is in choice.c. */
const struct timeline *timeline_for(const struct scenario *scenario, size_t width);

/* For a `direct` that has been set up, with a scenario that has a timeline. */
void timed_init(struct timed *timed, struct direct *direct);

/* As direct_step. False too once it `needs_simulator`. */
bool timed_step(struct timed *timed);
