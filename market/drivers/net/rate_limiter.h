/* Keeps one seller's requests from taking the market's time from the others. They are paid for out
 * of a credit that refills. History that the seller's process has not been sent yet is free, so an
 * honest catch-up is never held back. */
#pragma once

#include "common/base/clock.h"

#include <stdbool.h>
#include <stddef.h>

/* A zeroed rate limiter is full. */
struct rate_limiter {
    double spent; /* in numbers read from the journal */
    nanos spent_at;
    int64_t sent_to; /* the first round that has not been asked for */
    nanos renews_at; /* the earliest that the history can be free again */
};

/* For a request that reads `rounds` rounds from `first` on, of `width` numbers each. A ping reads
 * none. */
bool rate_limiter_grant(struct rate_limiter *limiter, int64_t first, int64_t rounds, size_t width,
                        nanos now);

/* For an answer that is as much work as that many numbers. */
bool rate_limiter_spend(struct rate_limiter *limiter, size_t numbers, nanos now);

/* A new process has the seat, and needs the history from the start. */
void rate_limiter_renew(struct rate_limiter *limiter, nanos now);
