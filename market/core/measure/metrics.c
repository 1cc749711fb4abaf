#include "market/core/measure/metrics.h"

#include "market/core/measure/benchmarks.h"

static bool is_tracked(const struct signal *signal)
{
    return signal->is_metric || signal->name == RECORDED_NAMES[RECORDED_NASH_PAYOFF] ||
           signal->name == RECORDED_NAMES[RECORDED_MONOPOLY_PAYOFF];
}

void metrics_init(struct metrics *metrics, const struct scenario *scenario, size_t width,
                  int64_t capacity, struct arena *arena)
{
    const struct signals *signals = &scenario->signals;
    *metrics = (struct metrics){arena_new(arena, signals->size, sizeof(struct tracked)),
                                .capacity = capacity};
    for (const struct signal *each = signals->items; each && each < signals->items + signals->count;
         each++) {
        size_t lanes = strcmp(each->name, SIGNAL_SURPLUS) == 0 ? width : 1;
        for (size_t j = 0; is_tracked(each) && j < signal_size(signals, each); j++) {
            metrics->items[metrics->count++] =
                (struct tracked){each, each->is_by_seat ? j : OF_THE_MARKET, each->offset + j,
                                 lanes, metrics->column_count};
            metrics->column_count += lanes;
        }
    }
    metrics->sums = arena_doubles(arena, metrics->column_count);
    metrics->counts = arena_doubles(arena, metrics->column_count);
    metrics->rows = arena_doubles(arena, (size_t)capacity * metrics->column_count);
}

void metrics_add(struct metrics *metrics, const struct round_record *record)
{
    double *restrict row = metrics->rows + metrics->place * metrics->column_count;
    double *restrict sums = metrics->sums;
    double *restrict counts = metrics->counts;
    metrics->place = metrics->place + 1 == (size_t)metrics->capacity ? 0 : metrics->place + 1;
    for (const struct tracked *item = metrics->items;
         item && item < metrics->items + metrics->count; item++) {
        for (size_t lane = 0, column = item->column; lane < item->width; lane++, column++) {
            double value = row[column] = record->signals[item->place + lane];
            sums[column] += isnan(value) ? 0 : value;
            counts[column] += isnan(value) ? 0 : 1;
        }
    }
}

static size_t column_of(const struct tracked *item, size_t lane)
{
    return item->column + (item->width > 1 ? lane : 0);
}

double metrics_mean(const struct metrics *metrics, const struct tracked *item, size_t lane)
{
    return metrics->sums[column_of(item, lane)] / metrics->counts[column_of(item, lane)];
}

/* A running mean, so that a constant comes out exactly. */
double metrics_mean_over(const struct metrics *metrics, const struct tracked *item, size_t lane,
                         int64_t first, size_t rounds)
{
    double mean = 0;
    double count = 0;
    for (size_t k = 0; k < rounds; k++) {
        size_t row = ((size_t)first - 1 + k) % (size_t)metrics->capacity;
        double value = metrics->rows[row * metrics->column_count + column_of(item, lane)];
        if (!isnan(value) || !item->signal->is_metric)
            mean += (value - mean) / ++count;
    }
    return count > 0 ? mean : NAN;
}

const struct tracked *metrics_find(const struct metrics *metrics, const char *name, size_t seat)
{
    for (size_t k = 0; k < metrics->count; k++) {
        if (metrics->items[k].seat == seat && strcmp(metrics->items[k].signal->name, name) == 0)
            return &metrics->items[k];
    }
    return NULL;
}
