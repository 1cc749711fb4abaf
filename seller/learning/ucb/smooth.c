/* Laned. Samples UCB on a coarse grid, climbs from the best sample by Newton's method, and then
 * proves from the same samples that no other peak is higher.
 *
 * UCB is the margin m times an optimistic demand D = mu + radius x norm. Let the climb end at x,
 * with the value F and the slope F'. Let E(q) be D's departure from its tangent at x, over (q -
 * x)^2. Then
 *
 *     UCB(q) - F = m(q) (q - x)^2 (E(q) - F / (m(x)^2 m(q)) + F' / (m(x) (q - x)))
 *
 * and it is enough to bound the last factor between each two samples. The norm's part of E has one
 * peak, at x mirrored in the price of the least |x|. The part of mu strays from its chord by no
 * more than its fourth derivative allows. */
#include "seller/learning/ucb/curve.h"

enum {
    PIECES = 2 * LINK_GROUP - 1,
    NEWTON_LIMIT = 12
};

struct grid {
    struct range prices;
    double gap;
    double at[PIECES + 1];
    real means[PIECES + 1];
    real norms[PIECES + 1];
};

/* The two parts of D, each with its first and second derivative by the price. */
struct point {
    real price;
    real mean[3];
    real norm[3];
    real value;
    real slope;
    real curvature;
};

UNROLLABLE struct point point_at(const struct ucb_curves *curves, real price)
{
    struct link_value link =
        family_link(curves->family, curves->rivals_index + curves->own_effect * price);
    real offset = price - curves->least_norm_price;
    real norm = lanes_sqrt(curves->steepness * offset * offset + curves->floor);
    real inverse = 1 / norm;
    real mean_slope = curves->own_effect * link.slope;
    struct point point = {
        .price = price,
        .mean = {link.mean, mean_slope, mean_slope * curves->own_effect * link.bend},
        .norm = {norm, curves->steepness * offset * inverse,
                 curves->floor * inverse * inverse * curves->steepness * inverse}};
    real margin = price - curves->cost;
    real demand = point.mean[0] + curves->bonus * point.norm[0];
    real demand_slope = point.mean[1] + curves->bonus * point.norm[1];
    point.value = margin * demand;
    point.slope = demand + margin * demand_slope;
    point.curvature = 2 * demand_slope + margin * (point.mean[2] + curves->bonus * point.norm[2]);
    return point;
}

/* Returns the top of the parabola through the best sample and its neighbours, or an end. */
UNROLLABLE real sample(const struct ucb_curves *curves, struct grid *grid)
{
    real values[PIECES + 1];
    real indices[PIECES + 1];
    real unused[2][LINK_GROUP];
    for (size_t k = 0; k <= PIECES; k++) {
        grid->at[k] = k == PIECES ? grid->prices.high : grid->prices.low + (double)k * grid->gap;
        real offset = grid->at[k] - curves->least_norm_price;
        indices[k] = curves->rivals_index + curves->own_effect * grid->at[k];
        grid->norms[k] = lanes_sqrt(curves->steepness * offset * offset + curves->floor);
    }
    for (size_t k = 0; k <= PIECES; k += LINK_GROUP)
        family_laned(curves->family)
            ->link_group(indices + k, grid->means + k, unused[0], unused[1]);
    for (size_t k = 0; k <= PIECES; k++)
        values[k] =
            (grid->at[k] - curves->cost) * (grid->means[k] + curves->bonus * grid->norms[k]);
    real top = lanes_greatest(values[0], values[PIECES]);
    real price = pick(values[0] > values[PIECES], grid->at[0], grid->at[PIECES]);
    real tilt = splat(0);
    real sag = splat(1);
    for (size_t k = 1; k < PIECES; k++) {
        mask is_best = (values[k] > top) & (values[k] >= values[k + 1]);
        top = pick(is_best, values[k], top);
        price = pick(is_best, grid->at[k], price);
        tilt = pick(is_best, values[k + 1] - values[k - 1], tilt);
        sag = pick(is_best, 2 * values[k] - values[k + 1] - values[k - 1], sag);
    }
    return lanes_clamp(grid->prices, price + 0.5 * grid->gap * tilt / sag);
}

/* Newton's method, kept within a bracket. It ends at the last point evaluated, from which `step` is
 * left to take; that errs by its square. A lane that has ended only evaluates its point again. */
UNROLLABLE mask climb(const struct ucb_curves *curves, const struct grid *grid, real price,
                      struct point *point, real *step)
{
    real_range bracket = {lanes_greatest(price - 1.5 * grid->gap, grid->prices.low),
                          lanes_least(price + 1.5 * grid->gap, grid->prices.high)};
    for (int i = 1;; i++) {
        *point = point_at(curves, price);
        mask rises = point->slope > 0;
        mask is_at_end = price == pick(rises, grid->prices.high, grid->prices.low);
        *step = pick(is_at_end, 0, -point->slope / point->curvature);
        mask has_ended =
            is_at_end | ((point->curvature < 0) & (lanes_abs(*step) <= 2e-4 * grid->gap));
        if (i == NEWTON_LIMIT || !lanes_where(lanes_not(has_ended)))
            return has_ended;
        bracket = (real_range){pick(rises, price, bracket.low), pick(rises, bracket.high, price)};
        mask is_within = (price + *step > bracket.low) & (price + *step < bracket.high);
        price = pick(has_ended, price,
                     pick(is_within, price + *step, 0.5 * (bracket.low + bracket.high)));
    }
}

/* A part of E at a sample. Very near x it is taken from the second derivative. */
UNROLLABLE real departure(real sample, const real *part, real distance, real inverse_square,
                          mask is_near)
{
    return pick(is_near, 0.5 * part[2], (sample - part[0] - part[1] * distance) * inverse_square);
}

UNROLLABLE mask is_highest(const struct ucb_curves *curves, const struct grid *grid,
                           const struct point *x, real step)
{
    real of_mean[PIECES + 1];
    real of_norm[PIECES + 1];
    for (size_t k = 0; k <= PIECES; k++) {
        real distance = grid->at[k] - x->price;
        real inverse_square = 1 / (distance * distance);
        mask is_near = lanes_abs(distance) < 1e-4 * grid->gap;
        of_mean[k] = departure(grid->means[k], x->mean, distance, inverse_square, is_near);
        of_norm[k] = departure(grid->norms[k], x->norm, distance, inverse_square, is_near);
    }
    real effect_square = curves->own_effect * curves->own_effect;
    real stray =
        effect_square * effect_square * (curves->family->fourth_dip * grid->gap * grid->gap / 96);
    real mirror = 2 * curves->least_norm_price - x->price;
    real at_mirror = 0.5 * curves->steepness / x->norm[0];
    real margin = x->price - curves->cost;
    real outward = pick(step == 0, lanes_abs(x->slope), 0) * margin; /* at an end of the range */
    mask holds = (x->value > 0) & (curves->bonus >= 0);
    for (size_t k = 0; k < PIECES; k++) {
        mask has_mirror = (mirror >= grid->at[k]) & (mirror <= grid->at[k + 1]);
        real norm = pick(has_mirror, at_mirror, lanes_greatest(of_norm[k], of_norm[k + 1]));
        real most = lanes_greatest(of_mean[k], of_mean[k + 1]) + stray + curves->bonus * norm;
        real farthest = lanes_greatest(x->price - grid->at[k], grid->at[k + 1] - x->price);
        double widest = grid->at[k + 1] - curves->cost;
        holds &= (most * margin * margin * widest - x->value) * farthest < outward * widest;
    }
    return holds;
}

struct peaks LANED(smooth_peaks)(const struct ucb_curves *curves, struct range prices)
{
    struct grid grid;
    grid.prices = prices;
    grid.gap = (prices.high - prices.low) / PIECES;
    struct point x;
    real step;
    mask has_ended = climb(curves, &grid, sample(curves, &grid), &x, &step);
    return (struct peaks){lanes_clamp(prices, x.price + step), x.value + 0.5 * step * x.slope,
                          has_ended & is_highest(curves, &grid, &x, step)};
}
