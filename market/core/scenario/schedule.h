/* What a scenario plans for given rounds: changes in a seller's true demand or link, and forced
 * prices. */
#pragma once

#include "market/core/scenario/link.h"

#include <stdint.h>

/* The parameters that set a seller's index. */
struct truth {
    double level;  /* the intercept, or in a choice market the quality */
    double *theta; /* -beta at the seat's own place, gamma elsewhere */
};

struct change {
    int64_t at;       /* the first round that differs */
    int64_t until;    /* the round by which a drift has arrived; -1 for a jump */
    double intercept; /* NaN, and NULL, for what stays */
    double quality;
    double beta;
    const struct node *gamma;
    const struct link_config *link;
    const struct node *place;
    struct truth target; /* worked out from the above and the changes before */
};

/* An entry that changes both the demand and the link is in both lists, with that part alone. */
struct changes {
    struct change *items; /* of the demand */
    size_t count;
    struct change *links;
    size_t link_count;
};

enum {
    WHEN_SETTLED = -1,
    WATCH_LIMIT = 1000
};

struct forcing {
    int64_t at; /* a round, or WHEN_SETTLED */
    int64_t lasts;
    double price;  /* NaN for the best response to the last round's prices */
    int64_t watch; /* if it is not -1, the run ends after so many rounds from its first */
};

/* The forcing that is watched. A run in which it took place ends before round T, and no other does.
 */
struct deviation {
    const struct forcing *forcing; /* NULL if there is none */
    size_t seat;
};

struct forcings {
    struct forcing *items;
    size_t count;
    bool is_ordered; /* each has a fixed time, after the one before it is over */
};

extern const struct key_type key_changes;  /* struct changes, which must come in order */
extern const struct key_type key_forcings; /* struct forcings */

static inline int64_t change_end(const struct change *change)
{
    return change->until < 0 ? change->at : change->until;
}

/* How many changes of the demand are over by the end of a round. */
size_t changes_done(const struct changes *changes, int64_t round);

/* The first round after this one whose demand differs from that before it, or NEVER. */
int64_t changes_next(const struct changes *changes, int64_t round);

/* The forcing with a fixed time that covers a round, or NULL. */
const struct forcing *forcing_in(const struct forcings *forcings, int64_t round);
