#include "common/math/peak.h"

enum {
    FIRST_GRID = 256,
    LATER_GRID = 16
};

static double best_on_grid(struct objective objective, struct range range, struct tick tick,
                           int steps)
{
    double best = NAN;
    double top = -INFINITY;
    double last = NAN;
    for (int step = 0; step <= steps; step++) {
        double price = tick_snap(tick, range, range_at(range, (double)step / steps));
        double value = price == last ? top : objective.at(objective.context, price);
        if (isnan(value))
            return NAN;
        best = value > top ? price : best;
        top = greatest(value, top);
        last = price;
    }
    return best;
}

/* Comparing values finds a smooth peak to eight digits only, and a parabola to about twelve. */
static double polish(struct objective objective, struct range range, double price)
{
    double step = 1e-5 * (range.high - range.low);
    if (!range_holds(range, price - step) || !range_holds(range, price + step))
        return price;
    double below = objective.at(objective.context, price - step);
    double here = objective.at(objective.context, price);
    double above = objective.at(objective.context, price + step);
    double vertex = price - step * (above - below) / (2 * (above - 2 * here + below));
    return fabs(vertex - price) < step &&
                   objective.at(objective.context, vertex) >= here - 1e-14 * fabs(here)
               ? vertex
               : price;
}

double peak_find(struct objective objective, struct range range, struct tick tick)
{
    struct range part = range;
    for (int steps = FIRST_GRID;; steps = LATER_GRID) {
        double best = best_on_grid(objective, part, tick, steps);
        double spacing = (part.high - part.low) / steps;
        if (isnan(best) || spacing <= tick.size)
            return best;
        if (spacing <= 1e-9 * range.high && tick.size == 0)
            return polish(objective, range, best);
        part = (struct range){tick_snap(tick, range, range_clamp(range, best - spacing)),
                              tick_snap(tick, range, range_clamp(range, best + spacing))};
    }
}
