/* The smallest step of a price. Its multiples are worked out as fractions, so that seven ticks of
 * 0.01 are the number that 0.07 reads as. */
#pragma once

#include "common/math/range.h"

/* A zeroed one stands for none: any price will do. */
struct tick {
    double size;
    double numerator;
    double denominator;
};

struct tick tick_of_size(double size);

static inline double tick_price(struct tick tick, double count)
{
    return count * tick.numerator / tick.denominator;
}

static inline double tick_count(struct tick tick, double price)
{
    return rint(price / tick.size);
}

/* The counts whose prices lie in a range. It is reversed if there are none. */
struct range tick_counts(struct tick tick, struct range prices);

/* The least and the greatest price that the tick allows in a range. */
struct range tick_narrow(struct tick tick, struct range prices);

/* The nearest multiple, within a range that tick_narrow gave. */
static inline double tick_snap(struct tick tick, struct range narrowed, double price)
{
    return tick.size > 0 ? range_clamp(narrowed, tick_price(tick, tick_count(tick, price))) : price;
}
