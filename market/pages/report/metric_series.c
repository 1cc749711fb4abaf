#include "market/pages/report/metric_series.h"

enum {
    MOST_SPANS = 200
};

struct span {
    double sum;
    double count;
};

struct metric_series {
    const struct metrics *metrics;
    int64_t rounds;     /* seen */
    int shift;          /* a span has 2^shift rounds */
    struct span *spans; /* by tracked value, then span */
};

struct metric_series *metric_series_new(const struct metrics *metrics, struct arena *arena)
{
    struct metric_series *series = arena_new(arena, 1, sizeof *series);
    series->metrics = metrics;
    series->spans = arena_new(arena, metrics->count * MOST_SPANS, sizeof *series->spans);
    return series;
}

static void widen(struct span *spans)
{
    for (size_t k = 0; k < MOST_SPANS; k++)
        spans[k] = k < MOST_SPANS / 2 ? (struct span){spans[2 * k].sum + spans[2 * k + 1].sum,
                                                      spans[2 * k].count + spans[2 * k + 1].count}
                                      : (struct span){0};
}

void metric_series_add(struct metric_series *series, const struct round_record *record)
{
    bool is_full = record->round >> series->shift == MOST_SPANS;
    series->shift += is_full;
    series->rounds = record->round + 1;
    for (size_t k = 0; k < series->metrics->count; k++) {
        struct span *spans = series->spans + k * MOST_SPANS;
        double value = record->signals[series->metrics->items[k].place];
        if (is_full)
            widen(spans);
        spans[record->round >> series->shift].sum += isnan(value) ? 0 : value;
        spans[record->round >> series->shift].count += !isnan(value);
    }
}

json_t *metric_series_to_json(const struct metric_series *series)
{
    json_t *lines = json_array();
    for (size_t k = 0; k < series->metrics->count; k++) {
        const struct tracked *item = &series->metrics->items[k];
        if (!item->signal->is_metric)
            continue;
        json_t *points = json_array();
        for (int64_t at = 0; at < MOST_SPANS; at++) {
            struct span span = series->spans[k * MOST_SPANS + (size_t)at];
            json_int_t last = earlier((at + 1) << series->shift, series->rounds) - 1;
            if (span.count > 0)
                json_array_append_new(
                    points, json_pack("[I, o]", last, json_figure(span.sum / span.count)));
        }
        json_array_append_new(
            lines, json_pack("{s:s, s:o, s:o}", "name", item->signal->name, "seat",
                             item->seat == OF_THE_MARKET ? json_null()
                                                         : json_integer((json_int_t)item->seat),
                             "points", points));
    }
    return json_pack("{s:I, s:o}", "span_rounds", (json_int_t)1 << series->shift, "lines", lines);
}
