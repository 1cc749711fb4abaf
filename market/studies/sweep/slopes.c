#include "market/studies/sweep/slopes.h"

#include "common/base/number.h"
#include "common/base/text.h"
#include "market/studies/sweep/results.h"

const char *const SLOPE_FIGURE_NAMES[SLOPE_FIGURE_COUNT] = {"regret", "squared_distance"};

enum {
    SLOPE_SELLER_LIMIT = 8
};

/* One key of the grid: its value changes every `stride` cells. */
struct axis {
    size_t key;
    size_t stride;
    size_t count;
    double *weights; /* of each value's log mean in the slope; NULL if there is no slope */
};

size_t slopes_row_size(size_t seller_count)
{
    return SLOPE_FIGURE_COUNT + (size_t)earlier((int64_t)seller_count, SLOPE_SELLER_LIMIT);
}

bool slopes_key_is_size(const char *key)
{
    return text_same(key, "rounds") || text_ends_with(key, ".count");
}

static double log_of(const char *value)
{
    double number = 0;
    nanos duration = 0;
    struct error ignored;
    if (!number_parse(value, &number, &ignored))
        number = duration_parse(value, &duration, &ignored) ? (double)duration : 0;
    return number > 0 ? log(number) : NAN;
}

static double *weights_of(const struct plan *plan, struct axis axis, struct arena *arena)
{
    double *weights = arena_doubles(arena, axis.count);
    struct moments logs = {0};
    for (size_t k = 0; k < axis.count; k++) {
        weights[k] = log_of(plan->cells[k * axis.stride].values[axis.key]);
        moments_add(&logs, weights[k]);
    }
    if (logs.count < (int64_t)axis.count || logs.squares == 0 ||
        strcmp(plan->keys.items[axis.key], MARKET_KEY) == 0)
        return NULL;
    for (size_t k = 0; k < axis.count; k++)
        weights[k] = (weights[k] - logs.mean) / logs.squares;
    return weights;
}

/* The last key changes fastest, and only the first can have a value twice. */
static struct axis *axes_of(const struct plan *plan, struct arena *arena)
{
    struct axis *axes = arena_new(arena, plan->keys.count + 1, sizeof *axes);
    for (size_t key = plan->keys.count, stride = 1; !plan->is_tournament && key-- > 0;) {
        size_t count = 1;
        while ((count + 1) * stride <= plan->cell_count &&
               (key == 0 ||
                strcmp(plan->cells[count * stride].values[key], plan->cells->values[key]) != 0))
            count++;
        axes[key] = (struct axis){key, stride, .count = count};
        axes[key].weights = weights_of(plan, axes[key], arena);
        stride *= count;
    }
    return axes;
}

bool slopes_are_possible(const struct plan *plan)
{
    struct arena arena = {0};
    const struct axis *axes = axes_of(plan, &arena);
    bool is_possible = false;
    for (size_t key = 0; key < plan->keys.count; key++)
        is_possible |= axes[key].weights != NULL;
    arena_free(&arena);
    return is_possible;
}

/* NaN where the cell lacks it. */
static double value_in(const struct cell_results *cell, const struct slope *slope,
                       int64_t replicate)
{
    size_t size = slopes_row_size(cell->seller_count);
    if (!cell->slope_rows)
        return NAN;
    const double *row = cell->slope_rows + (size_t)replicate * size;
    for (size_t place = SLOPE_FIGURE_COUNT; slope->seller && place < size; place++) {
        if (strcmp(cell->sellers[place - SLOPE_FIGURE_COUNT].name, slope->seller) == 0)
            return row[place];
    }
    return slope->seller ? NAN : row[slope->figure];
}

/* One seed's values along the axis. False if any is missing, and the seed then counts in none. */
static bool take_seed(const struct cell_results *cells, struct axis axis, const struct slope *slope,
                      int64_t replicate, double *values)
{
    for (size_t k = 0; k < axis.count; k++) {
        values[k] = value_in(&cells[slope->cell + k * axis.stride], slope, replicate);
        if (isnan(values[k]))
            return false;
    }
    return true;
}

static struct interval estimate(const struct cell_results *cells, struct axis axis,
                                const struct slope *slope, int64_t seeds)
{
    double *values = memory_new(2 * axis.count, sizeof *values);
    double *sums = values + axis.count;
    double count = 0;
    for (int64_t replicate = 0; replicate < seeds; replicate++) {
        bool is_whole = take_seed(cells, axis, slope, replicate, values);
        count += is_whole;
        for (size_t k = 0; is_whole && k < axis.count; k++)
            sums[k] += values[k];
    }
    double estimated = 0;
    for (size_t k = 0; k < axis.count; k++)
        estimated += axis.weights[k] * (sums[k] > 0 ? log(sums[k]) : NAN);
    struct moments linearised = {0}; /* its mean is the slope */
    for (int64_t replicate = 0; replicate < seeds; replicate++) {
        double value = take_seed(cells, axis, slope, replicate, values) ? estimated : NAN;
        for (size_t k = 0; k < axis.count; k++)
            value += axis.weights[k] * values[k] * count / sums[k];
        moments_add(&linearised, value);
    }
    free(values);
    return moments_interval(&linearised);
}

static void add(struct slopes *slopes, struct slope slope, struct arena *arena)
{
    slopes->items =
        arena_grow(arena, slopes->items, slopes->count, &slopes->capacity, sizeof slope);
    slopes->items[slopes->count++] = slope;
}

struct slopes slopes_find(const struct plan *plan, const struct cell_results *cells,
                          struct arena *arena)
{
    struct slopes slopes = {0};
    const struct axis *axes = axes_of(plan, arena);
    for (const struct axis *axis = axes; axis < axes + plan->keys.count; axis++) {
        for (size_t cell = 0; axis->weights && cell < plan->cell_count; cell++) {
            bool is_first = cell / axis->stride % axis->count == 0 &&
                            cell + (axis->count - 1) * axis->stride < plan->cell_count;
            for (size_t place = 0; is_first && place < slopes_row_size(cells[cell].seller_count);
                 place++) {
                bool is_markets = place < SLOPE_FIGURE_COUNT;
                struct slope slope = {
                    axis->key, cell,
                    is_markets ? NULL : cells[cell].sellers[place - SLOPE_FIGURE_COUNT].name,
                    .figure = is_markets ? (enum slope_figure)place : SLOPE_REGRET};
                slope.interval = estimate(cells, *axis, &slope, plan->seeds);
                if (slope.interval.runs > 0)
                    add(&slopes, slope, arena);
            }
        }
    }
    return slopes;
}

struct slopes slopes_pool(struct slopes slopes, size_t cells_of_a_market, struct arena *arena)
{
    struct slopes pooled = {0};
    struct name_index places = {.arena = arena};
    struct moments *moments = arena_new(arena, slopes.count + 1, sizeof *moments);
    for (size_t i = 0; i < slopes.count; i++) {
        struct slope slope = slopes.items[i];
        slope.key--;
        slope.cell %= cells_of_a_market;
        const char *name = arena_format(arena, "%zu %zu %d %s", slope.key, slope.cell,
                                        (int)slope.figure, slope.seller ? slope.seller : "");
        if (name_index_find(&places, name) == NAME_ABSENT) {
            name_index_add(&places, name);
            add(&pooled, slope, arena);
        }
        moments_add(&moments[name_index_find(&places, name)], slope.interval.mean);
    }
    for (size_t i = 0; i < pooled.count; i++)
        pooled.items[i].interval = moments_interval(&moments[i]);
    return pooled;
}
