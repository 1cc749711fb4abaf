/* Curves of a model that gives only its mean demands: one that asks the model, and a table of that
 * one's values for use after the round. */
#include "common/math/peak.h"
#include "common/math/vector.h"
#include "market/core/nature/nature.h"

enum {
    TABLE_STEPS = 256
};

static double ask_model(const struct curve *curve, double price)
{
    const struct model *model = curve->model;
    size_t n = curve->scenario->seat_count;
    size_t seat = (size_t)(curve->seat - curve->scenario->seats);
    double *prices = model->nature->work;
    vector_copy(n, prices, curve->prices);
    prices[seat] = price;
    model->methods->expect(model, prices, prices + n);
    return prices[n + seat];
}

struct pricing {
    const struct curve *curve;
    double cost;
};

static double payoff_at(void *context, double price)
{
    const struct pricing *pricing = context;
    return curve_payoff(pricing->curve, pricing->cost, price);
}

static double search(const struct curve *curve, double cost)
{
    return peak_find((struct objective){payoff_at, &(struct pricing){curve, cost}},
                     curve->seat->prices, curve->scenario->tick);
}

const struct curve_shape curve_numerical = {ask_model, search, .is_fleeting = true};

static double interpolate(const struct curve *curve, double price)
{
    struct range range = curve->seat->prices;
    double steps = (price - range.low) / (range.high - range.low) * TABLE_STEPS;
    size_t below = (size_t)range_clamp((struct range){0, TABLE_STEPS - 1}, steps);
    return curve->table[below] +
           (steps - (double)below) * (curve->table[below + 1] - curve->table[below]);
}

static const struct curve_shape TABULATED = {interpolate, search, false};

void curve_keep(struct curve *kept, const struct curve *curve, struct arena *arena)
{
    double *table = kept->table;
    *kept = *curve;
    if (!curve->shape->is_fleeting)
        return;
    kept->shape = &TABULATED;
    kept->table = table ? table : arena_doubles(arena, TABLE_STEPS + 1);
    for (int step = 0; step <= TABLE_STEPS; step++)
        kept->table[step] =
            curve->shape->mean(curve, range_at(curve->seat->prices, (double)step / TABLE_STEPS));
}
