/* Percentiles of durations in fixed memory, to within 1%. */
#pragma once

#include "common/base/clock.h"

enum {
    HISTOGRAM_STEP_BITS = 6,
    HISTOGRAM_BUCKETS = 52 << HISTOGRAM_STEP_BITS
};

/* Buckets are evenly spaced within each power of two. A zeroed histogram is empty. */
struct histogram {
    int64_t count;
    nanos longest;
    uint32_t buckets[HISTOGRAM_BUCKETS];
};

void histogram_add(struct histogram *histogram, nanos duration);

/* In milliseconds; NaN if the histogram is empty. */
double histogram_percentile(const struct histogram *histogram, double percent);
