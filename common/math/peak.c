#include "common/math/peak.h"

enum {
    FIRST_STEPS = PEAK_POINT_LIMIT - 1,
    LATER_STEPS = 32,
    DEGREE = 6 /* of the polynomial */
};

/* One part's points. */
struct grid_view {
    const double *prices;
    const double *values;
    size_t steps;
};

static void lay_grids(struct peak_search *search)
{
    search->count = 0;
    for (size_t part = 0; part < search->part_count; part++) {
        for (size_t step = 0; step <= search->steps; step++)
            search->prices[search->count++] =
                tick_snap(search->tick, search->range,
                          range_at(search->parts[part], (double)step / (double)search->steps));
    }
}

void peak_search_start(struct peak_search *search, struct range range, struct tick tick)
{
    double ticks = tick.size > 0 ? tick_count(tick, range.high - range.low) : INFINITY;
    search->price = NAN;
    search->value = -INFINITY;
    search->range = search->parts[0] = range;
    search->tick = tick;
    search->steps = (size_t)range_clamp((struct range){1, FIRST_STEPS}, ticks);
    search->part_count = 1;
    lay_grids(search);
}

static void offer(struct peak_search *search, double price, double value)
{
    if (value > search->value) {
        search->price = price;
        search->value = value;
    }
}

/* Newton's forward formula, `x` steps from the first point: its value and two derivatives. */
static void interpolate(const double *differences, double x, double at[3])
{
    at[0] = at[1] = at[2] = 0;
    for (int k = DEGREE; k >= 0; k--) {
        at[2] = (at[2] * (x - k) + 2 * at[1]) / (k + 1);
        at[1] = (at[1] * (x - k) + at[0]) / (k + 1);
        at[0] = at[0] * (x - k) / (k + 1) + differences[k];
    }
}

/* A kink or a jump near the point `top` shows in the fifth differences, and then this fails. */
static bool offer_smooth_peak(struct peak_search *search, struct grid_view grid, size_t top)
{
    size_t first = (size_t)range_clamp((struct range){0, (double)(grid.steps - DEGREE)},
                                       (double)top - DEGREE / 2.0);
    double differences[DEGREE + 1];
    for (size_t k = 0; k <= DEGREE; k++)
        differences[k] = grid.values[first + k];
    for (size_t order = 1; order <= DEGREE; order++) {
        for (size_t k = DEGREE; k >= order; k--)
            differences[k] -= differences[k - 1];
    }
    if (greatest(fabs(differences[5]), fabs(differences[5] + differences[6])) >
        1e-5 * fabs(differences[2]) + 1e-13 * fabs(grid.values[top]))
        return false;
    double x = (double)(top - first);
    struct range near = {greatest(x - 1, 0), least(x + 1, DEGREE)};
    double at[3];
    interpolate(differences, x, at);
    for (int step = 0; step < 4 && at[2] < 0; step++) {
        x = range_clamp(near, x - at[1] / at[2]);
        interpolate(differences, x, at);
    }
    double spacing = (grid.prices[grid.steps] - grid.prices[0]) / (double)grid.steps;
    double shift = x - (double)(top - first);
    if (shift != 0 && at[0] >= search->value - 1e-14 * fabs(search->value)) {
        search->price = range_clamp(search->range, grid.prices[top] + shift * spacing);
        search->value = greatest(at[0], search->value);
    }
    return true;
}

/* The most that is likely between the neighbours of a point: its value, and its steeper step again.
 * Minus infinity unless it is a peak of the grid, and of equal points the first. */
static double promise_of(struct grid_view grid, size_t point)
{
    double here = grid.values[point];
    double below = point > 0 ? grid.values[point - 1] : here;
    double above = point < grid.steps ? grid.values[point + 1] : here;
    return (point == 0 || here > below) && here >= above ? 2 * here - least(below, above)
                                                         : -INFINITY;
}

struct candidate {
    struct grid_view grid;
    size_t point;
};

static double height_of(struct candidate candidate)
{
    return candidate.grid.values[candidate.point];
}

/* The highest peaks that may still hold the best price, highest first. */
static size_t find_candidates(const struct peak_search *search, struct candidate *found)
{
    size_t count = 0;
    for (size_t at = 0; at < search->count; at++) {
        size_t point = at % (search->steps + 1);
        struct candidate next = {
            {search->prices + at - point, search->values + at - point, search->steps}, point};
        if (promise_of(next.grid, point) < search->value)
            continue;
        size_t place = count;
        for (; place > 0 && height_of(found[place - 1]) < height_of(next); place--)
            found[place] = found[place - 1];
        found[place] = next;
        count += count < PEAK_PART_LIMIT;
    }
    return count;
}

static bool is_settled(struct peak_search *search, struct grid_view grid, size_t point)
{
    double spacing = (grid.prices[grid.steps] - grid.prices[0]) / (double)grid.steps;
    if (search->tick.size > 0)
        return spacing <= search->tick.size * (1 + 1e-9);
    return spacing <= 1e-11 * search->range.high || offer_smooth_peak(search, grid, point);
}

/* On ticks a fine grid repeats its prices, so a neighbour is the next point that differs. */
static struct range around(struct grid_view grid, size_t point)
{
    size_t above = point;
    while (above < grid.steps && grid.prices[above] == grid.prices[point])
        above++;
    return (struct range){grid.prices[point - (point > 0)], grid.prices[above]};
}

void peak_search_step(struct peak_search *search)
{
    for (size_t at = 0; at < search->count; at++) {
        if (isnan(search->values[at])) {
            search->price = search->value = NAN;
            search->count = 0;
            return;
        }
        offer(search, search->prices[at], search->values[at]);
    }
    struct candidate candidates[PEAK_PART_LIMIT + 1];
    size_t count = find_candidates(search, candidates);
    search->part_count = 0;
    for (const struct candidate *each = candidates; each < candidates + count; each++) {
        if (!is_settled(search, each->grid, each->point))
            search->parts[search->part_count++] = around(each->grid, each->point);
    }
    search->steps = LATER_STEPS;
    lay_grids(search);
}

double peak_find(struct objective objective, struct range range, struct tick tick)
{
    struct peak_search search;
    for (peak_search_start(&search, range, tick); search.count > 0; peak_search_step(&search)) {
        for (size_t at = 0; at < search.count; at++) {
            search.values[at] = at > 0 && search.prices[at] == search.prices[at - 1]
                                    ? search.values[at - 1]
                                    : objective.at(objective.context, search.prices[at]);
            if (isnan(search.values[at]))
                return NAN;
        }
    }
    return search.price;
}
