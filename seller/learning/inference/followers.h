/* Which rivals follow a seller's price, as a repricer does that matches or undercuts it. Such a
 * rival moves by as much as the seller did a round before, to just under that price. The seller's
 * own steps are private and random, so nobody else does so for long. */
#pragma once

#include "common/base/memory.h"

#include <stdbool.h>
#include <stdint.h>

struct followers {
    size_t seller_count;
    size_t own;
    double tick; /* or 0 */
    size_t width;
    double *recent; /* the last three price vectors, in a ring */
    int64_t noted;
    double *scores; /* by lane and then seller: the evidence that it follows */
};

struct followers followers_new(size_t seller_count, size_t own, double tick, size_t width,
                               struct arena *arena);

enum {
    FOLLOWERS_ROUNDS = 3 /* before a review, that must be noted */
};

/* `prices` are by seller, then lane. */
void followers_note(struct followers *followers, const double *prices);

/* Puts 1 in `follows` for each rival that does in this lane, and 0 for every other seller. Returns
 * whether some rival may, which longer moves would settle. */
bool followers_review(struct followers *followers, size_t lane, double *follows);
