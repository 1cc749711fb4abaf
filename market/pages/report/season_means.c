#include "market/pages/report/season_means.h"

#include "common/math/interval.h"

enum {
    MOST_POINTS = 100
};

struct point {
    struct moments price; /* while it had stock */
    struct moments stock;
};

struct season_means {
    const struct scenario *scenario;
    int64_t stride;                      /* periods to a point */
    struct point (*points)[MOST_POINTS]; /* by seat */
    double *stocks;
    struct moments *sell_outs; /* by seat, over the seasons that have ended */
};

struct season_means *season_means_new(const struct scenario *scenario, struct arena *arena)
{
    if (!seasons_exist(&scenario->seasons))
        return NULL;
    size_t n = scenario->seat_count;
    struct season_means *means = arena_new(arena, 1, sizeof *means);
    *means =
        (struct season_means){scenario, (scenario->seasons.length - 1) / MOST_POINTS + 1,
                              arena_new(arena, n, sizeof *means->points), arena_doubles(arena, n),
                              arena_new(arena, n, sizeof *means->sell_outs)};
    return means;
}

void season_means_add(struct season_means *means, const struct round_record *record)
{
    for (size_t i = 0; means && i < means->scenario->seat_count; i++) {
        int64_t period = seasons_period(&means->scenario->seasons, record->round);
        struct point *point = &means->points[i][period / means->stride];
        const struct signal *stock = signals_find(&means->scenario->signals, SIGNAL_STOCK);
        bool had_none = period > 0 && means->stocks[i] == 0;
        double left = record->signals[signal_place(stock, i)];
        means->stocks[i] = isinf(left) ? NAN : left;
        moments_add(&point->price, had_none ? NAN : record->prices[i]);
        moments_add(&point->stock, means->stocks[i]);
        if (period + 1 == means->scenario->seasons.length && isfinite(left))
            moments_add(&means->sell_outs[i], left == 0);
    }
}

static json_t *mean_of(const struct moments *moments)
{
    return json_figure(moments->count ? moments->mean : NAN);
}

json_t *season_means_to_json(const struct season_means *means)
{
    json_t *sellers = means ? json_array() : json_null();
    for (size_t i = 0; means && i < means->scenario->seat_count; i++) {
        json_t *points = json_array();
        for (int64_t period = 0; period < means->scenario->seasons.length;
             period += means->stride) {
            const struct point *point = &means->points[i][period / means->stride];
            json_array_append_new(
                points, json_pack("{s:I, s:o, s:o}", "period", (json_int_t)period + 1, "price",
                                  mean_of(&point->price), "stock", mean_of(&point->stock)));
        }
        json_array_append_new(sellers, json_pack("{s:o, s:o}", "points", points, "sold_out",
                                                 mean_of(&means->sell_outs[i])));
    }
    return sellers;
}
