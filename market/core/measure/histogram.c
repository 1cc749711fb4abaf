#include "market/core/measure/histogram.h"

#include <math.h>

double histogram_percentile(const struct histogram *histogram, int64_t zeros, double percent)
{
    if (histogram->count + zeros == 0)
        return NAN;
    double rank = fmax(ceil(percent / 100 * (double)(histogram->count + zeros)), 1);
    int64_t bucket = 0;
    for (double seen = (double)(histogram->buckets[0] + zeros); seen < rank;)
        seen += histogram->buckets[++bucket];
    int64_t shift = later(bucket / HISTOGRAM_STEPS - 1, 0);
    nanos middle = ((bucket - shift * HISTOGRAM_STEPS) << shift) + (INT64_C(1) << shift) / 2;
    nanos duration = percent >= 100 ? histogram->longest : earlier(middle, histogram->longest);
    return (double)duration / (double)MILLISECOND;
}
