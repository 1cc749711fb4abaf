#include "market/studies/sweep/results_json.h"

json_t *interval_to_json(struct interval interval)
{
    json_t *object = json_put_figure(json_object(), "mean", interval.mean);
    json_put_figure(object, "low", interval.low);
    json_put_figure(object, "high", interval.high);
    json_put_figure(object, "sd", interval.sd);
    json_object_set_new(object, "runs", json_integer(interval.runs));
    return object;
}

static json_t *put_means(json_t *object, const struct figure_name *names,
                         const struct moments *moments, size_t count)
{
    for (size_t i = 0; i < count; i++)
        json_object_set_new(object, names[i].text, interval_to_json(moments_interval(&moments[i])));
    return object;
}

static json_t *metrics_to_json(struct metric_table table)
{
    json_t *object = json_object();
    for (const struct metric_means *each = table.items; each && each < table.items + table.count;
         each++)
        json_object_set_new(object, each->name,
                            json_pack("{s:o, s:o}", "mean",
                                      interval_to_json(moments_interval(&each->mean)), "closing",
                                      interval_to_json(moments_interval(&each->closing))));
    return object;
}

/* But for the key `left_out`, which may be SIZE_MAX. */
static json_t *settings_to_json(const struct plan *plan, size_t cell, size_t left_out)
{
    json_t *settings = json_object();
    for (size_t i = 0; i < plan->keys.count; i++) {
        if (i != left_out)
            json_object_set_new(settings, plan->keys.items[i],
                                json_text(plan->cells[cell].values[i]));
    }
    return settings;
}

static json_t *cell_to_json(const struct results *results, size_t index)
{
    const struct cell_results *cell = &results->cells[index];
    json_t *settings = settings_to_json(results->plan, index, SIZE_MAX);
    json_t *failures = json_array();
    for (size_t i = 0; i < cell->failure_count; i++)
        json_array_append_new(failures, json_pack("{s:I, s:o}", "replicate",
                                                  (json_int_t)cell->failures[i].replicate, "reason",
                                                  json_text(cell->failures[i].reason)));
    json_t *sellers = json_array();
    for (size_t i = 0; i < cell->seller_count; i++) {
        const struct seller_means *seller = &cell->sellers[i];
        json_t *named = json_pack("{s:s, s:s}", "name", seller->name, "policy", seller->policy);
        json_object_set_new(named, "regret", interval_to_json(moments_interval(&seller->regret)));
        json_t *path = seller->deviation_length ? json_array() : NULL;
        for (size_t step = 0; step < seller->deviation_length; step++)
            json_array_append_new(
                path, interval_to_json(moments_interval(&seller->deviation_prices[step])));
        if (seller->metrics.count)
            json_object_set_new(named, "metrics", metrics_to_json(seller->metrics));
        if (path)
            json_object_set_new(named, "deviation_prices", path);
        json_array_append_new(sellers,
                              put_means(named, SELLER_FIGURES, seller->of, SELLER_AVERAGED_COUNT));
    }
    json_t *object = json_pack("{s:o, s:I, s:o, s:o}", "settings", settings, "runs",
                               (json_int_t)cell->runs, "failures", failures, "sellers", sellers);
    json_object_set_new(object, "closing_lowest_price_quartiles",
                        json_figures(cell->price_quartiles, 3));
    json_object_set_new(object, "regret", interval_to_json(moments_interval(&cell->regret)));
    json_object_set_new(object, "metrics", metrics_to_json(cell->metrics));
    return put_means(object, MARKET_FIGURES, cell->of, MARKET_FIGURE_COUNT);
}

static json_t *record_to_json(struct match_record record)
{
    return json_pack("{s:i, s:i, s:i}", "wins", record.wins, "draws", record.draws, "losses",
                     record.losses);
}

/* An entry that could not start earned nothing. */
static json_t *earnings(const struct standing *own, enum score score)
{
    return json_figure(own->absence ? 0 : own->scores[score].mean);
}

static json_t *standing_to_json(const struct results *results, size_t rank)
{
    const struct standings *standings = &results->standings;
    const struct standing *own = &standings->by_rank[rank];
    json_t *against = json_object();
    for (const struct standing *rival = standings->by_rank;
         rival < standings->by_rank + standings->count; rival++) {
        if (rival != own && !rival->absence && !own->absence)
            json_object_set_new(against, rival->policy,
                                record_to_json(own->against[rival->number].record));
    }
    json_t *object =
        json_pack("{s:I, s:s, s:o, s:o, s:o, s:o, s:o, s:o}", "rank", (json_int_t)rank + 1,
                  results->plan->league.entrants ? "entry" : "policy", own->policy, "revenue",
                  earnings(own, SCORE_REVENUE), "profit", earnings(own, SCORE_PROFIT),
                  "revenue_interval", interval_to_json(own->scores[SCORE_REVENUE]),
                  "profit_interval", interval_to_json(own->scores[SCORE_PROFIT]), "regret_share",
                  interval_to_json(own->scores[SCORE_REGRET_SHARE]), "profit_over_nash",
                  interval_to_json(own->scores[SCORE_PROFIT_OVER_NASH]));
    if (results->plan->league.entrants)
        json_object_update_new(
            object, json_pack("{s:I, s:o, s:o}", "errors", (json_int_t)own->errors, "first_error",
                              own->mishap_count ? json_text(own->mishaps->text) : json_null(),
                              "reason", own->absence ? json_text(own->absence) : json_null()));
    if (results->plan->league.entrants)
        json_object_update_new(object,
                               json_pack("{s:o, s:o, s:b}", "in_duopolies",
                                         interval_to_json(own->in_duopolies), "all_together",
                                         interval_to_json(own->all_together), "never_priced",
                                         own->never_priced));
    json_object_update_new(object, record_to_json(own->record));
    json_object_set_new(object, "against", against);
    return object;
}

static json_t *slope_to_json(const struct plan *plan, const struct slope *slope)
{
    struct interval interval = slope->interval;
    return json_pack("{s:s, s:o, s:s?, s:s, s:o, s:o, s:o, s:I}", "over",
                     plan->keys.items[slope->key], "settings",
                     settings_to_json(plan, slope->cell, slope->key), "seller", slope->seller,
                     "figure", SLOPE_FIGURE_NAMES[slope->figure], "slope",
                     json_figure(interval.mean), "low", json_figure(interval.low), "high",
                     json_figure(interval.high), "runs", (json_int_t)interval.runs);
}

static json_t *warnings_to_json(const struct results *results)
{
    struct arena arena = {0};
    json_t *list = json_array();
    for (size_t i = 0; i < results->warnings.count; i++) {
        const struct cell_warning *warning = &results->warnings.items[i];
        json_t *cells = json_array();
        for (size_t k = 0; k < warning->cell_count; k++)
            json_array_append_new(cells, json_integer((json_int_t)warning->cells[k]));
        json_array_append_new(
            list, json_pack("{s:o, s:o}", "text",
                            json_text(cell_warning_describe(warning, results->plan, &arena)),
                            "cells", cells));
    }
    arena_free(&arena);
    return list;
}

/* What pooled results have too. */
static json_t *put_cells(json_t *object, const struct results *results)
{
    const struct plan *plan = results->plan;
    json_t *keys = json_array();
    for (size_t i = 0; i < plan->keys.count; i++)
        json_array_append_new(keys, json_string(plan->keys.items[i]));
    json_t *cells = json_array();
    for (size_t i = 0; i < plan->cell_count; i++)
        json_array_append_new(cells, cell_to_json(results, i));
    json_t *slopes = json_array();
    for (size_t i = 0; i < results->slopes.count; i++)
        json_array_append_new(slopes, slope_to_json(plan, &results->slopes.items[i]));
    json_object_update_new(
        object, json_pack("{s:o, s:o, s:o}", "keys", keys, "cells", cells, "slopes", slopes));
    return object;
}

json_t *results_to_json(const struct results *results)
{
    const struct plan *plan = results->plan;
    const struct results *over = results->pooled;
    json_t *pooled =
        over ? put_cells(json_pack("{s:I}", "markets", (json_int_t)over->plan->seeds), over) : NULL;
    json_t *standings = plan->is_tournament ? json_array() : NULL;
    for (size_t rank = 0; rank < results->standings.count; rank++)
        json_array_append_new(standings, standing_to_json(results, rank));
    json_t *object = put_cells(
        json_pack("{s:s, s:I}", "name", plan->title, "seeds", (json_int_t)plan->seeds), results);
    json_object_update_new(
        object, json_pack("{s:I, s:I, s:o, s:o*, s:s*, s:o*}", "failed",
                          (json_int_t)results->failed, "missing", (json_int_t)results->missing,
                          "warnings", warnings_to_json(results), "pooled", pooled, "ranked_by",
                          plan->is_tournament ? RANKINGS[plan->league.ranking] : NULL, "standings",
                          standings));
    return object;
}
