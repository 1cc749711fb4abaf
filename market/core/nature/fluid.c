/* For any shadow price s, the bound is at most s x stock plus the best payoffs at a cost that is s
 * higher. That is convex in s, and its least value is the bound. */
#include "market/core/nature/fluid.h"

enum {
    STEP_LIMIT = 60
};

struct tangent {
    double shadow;
    double value;
    double slope; /* the stock that is left over */
};

static struct tangent tangent_at(const struct opening *openings, size_t count, double stock,
                                 double shadow)
{
    struct tangent tangent = {shadow, shadow * stock, stock};
    for (const struct opening *each = openings; each < openings + count; each++) {
        const struct curve *curve = &each->curve;
        double cost = curve->seat->terms.cost + shadow;
        double price = curve->shape->best_price(curve, cost);
        double sales =
            price > cost ? each->size * greatest(curve->shape->mean(curve, price), 0) : 0;
        tangent.value += (price - cost) * sales;
        tangent.slope -= sales;
    }
    return tangent;
}

/* Each step goes to where the two nearest tangents cross, which also bounds the error. */
double fluid_bound(const struct opening *openings, size_t count, double stock)
{
    const struct seat *seat = openings->curve.seat;
    double dearest = greatest(seat->prices.high - seat->terms.cost, 0);
    struct tangent low = tangent_at(openings, count, stock, 0);
    struct tangent high = {dearest, dearest * stock, stock};
    for (int step = 0; step < STEP_LIMIT && low.slope < 0; step++) {
        double way = (high.value - low.value - high.slope * (high.shadow - low.shadow)) /
                     (low.slope - high.slope);
        double best = least(low.value, high.value);
        if (best - (low.value + way * low.slope) <= 1e-6 * best)
            break;
        struct tangent next = tangent_at(openings, count, stock, low.shadow + way);
        *(next.slope < 0 ? &low : &high) = next;
    }
    return least(low.value, high.value);
}
