/* Closed intervals, and the arithmetic on them that bounds need. */
#pragma once

#include "common/kernels/lanes.h"

#include <math.h>
#include <stdbool.h>

struct range {
    double low;
    double high;
};

static inline struct range range_between(double a, double b)
{
    return (struct range){least(a, b), greatest(a, b)};
}

#define RANGE_EMPTY ((struct range){INFINITY, -INFINITY})

/* Widened to hold x. */
static inline struct range range_with(struct range range, double x)
{
    return (struct range){least(range.low, x), greatest(range.high, x)};
}

/* False for NaN. */
static inline bool range_holds(struct range range, double x)
{
    return x >= range.low && x <= range.high;
}

static inline double range_clamp(struct range range, double x)
{
    return least(greatest(x, range.low), range.high);
}

/* The point `share` of the way from low to high. */
static inline double range_at(struct range range, double share)
{
    return range_clamp(range, range.low + share * (range.high - range.low));
}

/* The largest absolute value. */
static inline double range_magnitude(struct range range)
{
    return greatest(-range.low, range.high);
}

static inline struct range range_plus(struct range a, struct range b)
{
    return (struct range){a.low + b.low, a.high + b.high};
}

static inline struct range range_shift(struct range range, double by)
{
    return (struct range){range.low + by, range.high + by};
}

static inline struct range range_scale(struct range range, double by)
{
    return range_between(range.low * by, range.high * by);
}

static inline struct range range_times(struct range a, struct range b)
{
    struct range first = range_scale(a, b.low);
    struct range second = range_scale(a, b.high);
    return (struct range){least(first.low, second.low), greatest(first.high, second.high)};
}

/* A range in each lane. */
#if LANES == 1
typedef struct range real_range;
#else
typedef struct {
    real low;
    real high;
} real_range;
#endif

/* Widens the range to hold x, in those lanes. */
UNROLLABLE void lanes_widen(real_range *range, real x, mask where)
{
    range->low = pick(where, lanes_least(range->low, x), range->low);
    range->high = pick(where, lanes_greatest(range->high, x), range->high);
}
