/* The game and the policies in one loop, with no messages and no clock between them. */
#pragma once

#include "market/core/game/game.h"
#include "seller/policies/learner.h"

struct direct {
    struct game game;
    struct learner *learners;    /* by seat; one without a policy is played by the caller */
    const struct error *failure; /* of a policy or a model; no round is played after it */
    struct arena arena;
};

/* Whether the direct loop gives all that the simulator would: nothing in the run takes time. */
bool direct_suits(const struct scenario *scenario);

/* As game_init. `is_callers` is by seat, or NULL for none. `direct` must stay where it is, and a
 * zeroed one may be freed. */
void direct_init(struct direct *direct, const struct scenario *scenario, const struct seed *seeds,
                 size_t width, const bool *is_callers);
void direct_free(struct direct *direct);

/* Where the caller puts its price for one of its own seats in the open round, by lane. */
static inline double *direct_callers_price(struct direct *direct, size_t seat)
{
    return direct->learners[seat].decision.price;
}

/* Asks a seat's policy for its price in the open round. */
const struct decision *direct_decide(struct direct *direct, size_t seat);

/* Takes a round that was played before. */
void direct_restore(struct direct *direct, const struct round_record *record);

/* Plays the next round. False if that failed. */
bool direct_step(struct direct *direct);

/* The second half of that, for a caller that has made every offer itself. */
void direct_close_round(struct direct *direct, double time);
