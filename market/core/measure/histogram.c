#include "market/core/measure/histogram.h"

#include <math.h>

enum {
    STEPS = 1 << HISTOGRAM_STEP_BITS
};

void histogram_add(struct histogram *histogram, nanos duration)
{
    int shift = 63 - __builtin_clzll((uint64_t)duration | STEPS) - HISTOGRAM_STEP_BITS;
    int64_t bucket = (int64_t)shift * STEPS + (duration >> shift);
    histogram->buckets[earlier(bucket, HISTOGRAM_BUCKETS - 1)]++;
    histogram->longest = later(histogram->longest, duration);
    histogram->count++;
}

double histogram_percentile(const struct histogram *histogram, double percent)
{
    if (histogram->count == 0)
        return NAN;
    double rank = fmax(ceil(percent / 100 * (double)histogram->count), 1);
    int64_t bucket = 0;
    for (double seen = histogram->buckets[0]; seen < rank;)
        seen += histogram->buckets[++bucket];
    int64_t shift = later(bucket / STEPS - 1, 0);
    nanos middle = ((bucket - shift * STEPS) << shift) + (INT64_C(1) << shift) / 2;
    nanos duration = percent >= 100 ? histogram->longest : earlier(middle, histogram->longest);
    return (double)duration / (double)MILLISECOND;
}
