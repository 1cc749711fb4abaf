#include "common/math/tick.h"

/* 0.166667 is taken for a sixth. */
struct tick tick_of_size(double size)
{
    double parts = rint(1 / size);
    if (parts >= 1 && parts <= 1000 && fabs(parts * size - 1) < 1e-5)
        return (struct tick){1 / parts, 1, parts};
    double scale = 1;
    while (scale < 1e15 && rint(size * scale) / scale != size)
        scale *= 10;
    return scale < 1e15 ? (struct tick){size, rint(size * scale), scale}
                        : (struct tick){size, size, 1};
}

struct range tick_counts(struct tick tick, struct range prices)
{
    struct range counts = {tick_count(tick, prices.low), tick_count(tick, prices.high)};
    return (struct range){counts.low + (tick_price(tick, counts.low) < prices.low),
                          counts.high - (tick_price(tick, counts.high) > prices.high)};
}

struct range tick_narrow(struct tick tick, struct range prices)
{
    if (tick.size == 0)
        return prices;
    struct range counts = tick_counts(tick, prices);
    return (struct range){tick_price(tick, counts.low), tick_price(tick, counts.high)};
}
