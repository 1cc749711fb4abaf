/* Percentiles of durations in fixed memory, to within 1%. */
#pragma once

#include "common/base/clock.h"

enum {
    HISTOGRAM_STEP_BITS = 6,
    HISTOGRAM_STEPS = 1 << HISTOGRAM_STEP_BITS,
    HISTOGRAM_BUCKETS = 52 << HISTOGRAM_STEP_BITS
};

/* Buckets are evenly spaced within each power of two. A zeroed histogram is empty. */
struct histogram {
    nanos longest;
    int64_t count;
    uint32_t buckets[HISTOGRAM_BUCKETS];
};

/* A negative duration stands for none. It takes no branch, since it is often a toss-up. */
static inline void histogram_add(struct histogram *histogram, nanos duration)
{
    uint32_t counts = duration >= 0;
    duration &= -(int64_t)counts;
    int shift = 63 - __builtin_clzll((uint64_t)duration | HISTOGRAM_STEPS) - HISTOGRAM_STEP_BITS;
    int64_t bucket = (int64_t)shift * HISTOGRAM_STEPS + (duration >> shift);
    histogram->buckets[earlier(bucket, HISTOGRAM_BUCKETS - 1)] += counts;
    histogram->longest = later(histogram->longest, duration);
    histogram->count += counts;
}

/* In milliseconds, with so many further durations of 0. NaN if there is none at all. */
double histogram_percentile(const struct histogram *histogram, int64_t zeros, double percent);
