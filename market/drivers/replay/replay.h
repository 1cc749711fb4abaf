/* The direct loop, with each answer as late as it was in a recording.
 *
 * A seat that has a `command` has no policy here, and posts its recorded prices. */
#pragma once

#include "market/drivers/direct/direct.h"
#include "market/drivers/direct/held_answers.h"
#include "market/drivers/replay/recording.h"

struct replay {
    const struct recording *recording;
    struct direct *direct;
    struct held_answers *held; /* by seat */
    int64_t *lateness;         /* by seat: the most rounds by which an answer was late */
    size_t next_event;
    int64_t parted_in; /* the first round with a price that is not the recorded one; -1 for none */
    size_t parted_by;  /* the seat of that price */
};

/* Sets `direct` up too, in one lane. The scenario must have the recording's seats. */
void replay_init(struct replay *replay, struct direct *direct, const struct recording *recording,
                 const struct scenario *scenario);

/* Plays the next round, and shows the events that came before it closed. Play ends with the
 * recording at the latest. False if a policy failed. */
bool replay_step(struct replay *replay, struct event_visitor listener);
