/* One seat's answers that are decided, and have yet to reach the market. They are kept by round.
 *
 * A price for a round rests on the same observations whenever it is worked out. So a policy can be
 * asked as soon as the round opens, and its answer held back until it would have come. */
#pragma once

#include "seller/policies/policy.h"

/* Every part is by lane. The owner sets the times, if it has a use for them. */
struct held_answer {
    double price[LANE_LIMIT];
    int64_t settled_rounds[LANE_LIMIT];
    nanos opened_at[LANE_LIMIT]; /* its round */
    nanos sent_at[LANE_LIMIT];
    nanos arrives_at[LANE_LIMIT];
};

/* A ring. A zeroed one is empty and ready. */
struct held_answers {
    struct held_answer *items;
    int64_t length; /* a power of two */
    int64_t oldest; /* the first round that is still needed; the owner moves it on */
};

static inline struct held_answer *held_answer_of(const struct held_answers *held, int64_t round)
{
    return &held->items[round & (held->length - 1)];
}

/* Keeps a decision of `width` lanes, for a later round than any before. */
struct held_answer *held_answers_add(struct held_answers *held, int64_t round,
                                     const struct decision *decision, size_t width,
                                     struct arena *arena);
