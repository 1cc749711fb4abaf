#include "seller/sales/advice/coming_round.h"

#include "common/math/vector.h"
#include "seller/learning/inference/rounds.h"

enum {
    FORECAST_WINDOW = 2000 /* rounds */
};

/* Each round's prices are averaged over the markets, unless one is named. Leaves the latest in
 * `latest`. */
static void forecast_prices(const struct sales *sales, uint32_t market, double *expected,
                            double *latest, struct arena *arena)
{
    size_t n = sales->sellers.count;
    size_t first = sales->round_limit > FORECAST_WINDOW ? sales->round_limit - FORECAST_WINDOW : 0;
    double *sums = arena_doubles(arena, FORECAST_WINDOW * n);
    double *counts = arena_doubles(arena, FORECAST_WINDOW);
    for (size_t i = 0; i < sales->count; i++) {
        if (sales->rounds[i] < first || (market != ANY_LEVEL && sales->markets[i] != market))
            continue;
        vector_add(n, sums + (sales->rounds[i] - first) * n, 1, sales->prices + i * n);
        counts[sales->rounds[i] - first]++;
    }
    struct forecast forecast = {n, sales->own, 1, arena_lanes(arena, n * FORECAST_FIELDS, 1)};
    int64_t seen = 0;
    for (size_t round = 0; round < FORECAST_WINDOW; round++) {
        if (counts[round] == 0)
            continue;
        vector_copy(n, latest, sums + round * n);
        vector_scale(n, latest, 1 / counts[round]);
        AT_WIDTH(inferring, 1)->follow_rivals(&forecast, latest, forecast_rate(seen++));
    }
    forecast_review(&forecast, 0, expected);
    for (size_t j = 0; j < n; j++) {
        const double *rival = forecast.fields + j * FORECAST_FIELDS;
        expected[j] += rival[FORECAST_PERSISTENCE] * rival[FORECAST_DEPARTURE];
    }
}

/* The observations of the market that is named, or else of the one with the latest round. */
struct stretch {
    size_t first;
    size_t end;
};

static struct stretch latest_stretch(const struct sales *sales, uint32_t market)
{
    struct stretch stretch = {0};
    for (size_t i = 0; i < sales->count; i++) {
        if ((market == ANY_LEVEL || sales->markets[i] == market) &&
            (stretch.end == 0 || sales->rounds[i] >= sales->rounds[stretch.end - 1]))
            stretch.first = stretch.end = i + 1;
    }
    while (stretch.first > 0 &&
           sales->markets[stretch.first - 1] == sales->markets[stretch.end - 1])
        stretch.first--;
    return stretch;
}

/* A control that only ever moves one way, as a count of weeks or a year does, is a trend. It goes
 * on if it moved in every round, and otherwise stays. NaN for any other. */
static double trend_of(const struct sales *sales, struct stretch stretch, size_t control)
{
    size_t stride = sales->sellers.count * sales->controls.count;
    const double *values = sales->control_values + sales->own * sales->controls.count + control;
    size_t ways[3] = {0}; /* down, none and up */
    double latest = NAN;
    double step = 0;
    for (size_t i = stretch.first; i < stretch.end; i++) {
        double value = values[i * stride];
        if (isnan(value))
            continue;
        step = value - latest;
        ways[1 + (step > 0) - (step < 0)] += isnan(step) ? 0U : 1U;
        latest = value;
    }
    if ((ways[0] > 0 && ways[2] > 0) || ways[0] + ways[2] == 0 || ways[0] + ways[1] + ways[2] < 8)
        return NAN;
    return latest + (ways[1] == 0 ? step : 0);
}

double *coming_round_point(const struct advice_config *config, const double *means,
                           struct arena *arena)
{
    const struct sales *sales = config->sales;
    size_t n = sales->sellers.count;
    size_t size = n + sales->controls.count;
    double *point = arena_doubles(arena, size);
    double *latest = arena_doubles(arena, n);
    struct stretch stretch = latest_stretch(sales, config->next_levels[0]);
    forecast_prices(sales, config->next_levels[0], point, latest, arena);
    for (size_t j = 0; j < size; j++) {
        double trend = j >= n ? trend_of(sales, stretch, j - n) : NAN;
        if (!isnan(config->next[j]))
            point[j] = config->next[j];
        else if (j >= n)
            point[j] = isnan(trend) ? means[j] : trend;
        else if (j == sales->own || config->takes_latest_prices)
            point[j] = latest[j];
    }
    return point;
}

/* The latest level, or the one that has followed it each time, as Tuesday follows Monday. */
static uint32_t level_after(const struct sales *sales, struct stretch stretch, size_t effect)
{
    size_t stride = sales->sellers.count * sales->effect_count;
    const uint32_t *levels = sales->effect_levels + sales->own * sales->effect_count + effect;
    uint32_t latest = levels[(stretch.end - 1) * stride];
    uint32_t next = ANY_LEVEL;
    for (size_t i = stretch.first; i + 1 < stretch.end; i++) {
        if (levels[i * stride] != latest)
            continue;
        if (next != ANY_LEVEL && levels[(i + 1) * stride] != next)
            return latest;
        next = levels[(i + 1) * stride];
    }
    return next == ANY_LEVEL ? latest : next;
}

uint32_t *coming_round_levels(const struct advice_config *config, struct arena *arena)
{
    const struct sales *sales = config->sales;
    struct stretch stretch = latest_stretch(sales, config->next_levels[0]);
    uint32_t *levels = arena_new(arena, 1 + sales->effect_count, sizeof *levels);
    levels[0] = config->next_levels[0];
    for (size_t i = 0; i < sales->effect_count; i++) {
        uint32_t *level = &levels[1 + i];
        *level = config->next_levels[1 + i];
        if (*level == ANY_LEVEL)
            *level = sales->effects[i].coming;
        if (*level == ANY_LEVEL && stretch.end > 0)
            *level = level_after(sales, stretch, i);
    }
    return levels;
}
