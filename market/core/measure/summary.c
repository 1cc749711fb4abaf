#include "market/core/measure/summary.h"

#include <stdio.h>

/* Readers of JSON round numbers past 2^53, so such a seed is given as text. */
static json_t *seed_to_json(struct seed seed)
{
    if (seed.high == 0 && seed.low <= UINT64_C(1) << 53)
        return json_integer((json_int_t)seed.low);
    return json_string(seed_format(seed).text);
}

static json_t *put_figures(json_t *object, const struct figure_name *names, const double *values,
                           size_t count)
{
    for (size_t i = 0; i < count; i++)
        json_object_set_new_nocheck(object, names[i].text,
                                    names[i].is_count ? json_integer((json_int_t)values[i])
                                                      : json_figure(values[i]));
    return object;
}

static json_t *metrics_to_json(struct metric_list metrics)
{
    json_t *object = json_object();
    for (const struct metric *each = metrics.items; each < metrics.items + metrics.count; each++)
        json_object_set_new(object, each->name,
                            json_pack("{s:o, s:o}", "mean", json_figure(each->mean), "closing",
                                      json_figure(each->closing)));
    return object;
}

static json_t *seller_to_json(const struct seller_figures *seller)
{
    json_t *object = json_pack("{s:s, s:s}", "name", seller->name, "policy", seller->policy);
    put_figures(object, SELLER_FIGURES, seller->of, SELLER_FIGURE_COUNT);
    json_object_set_new(
        object, "response_ms",
        put_figures(json_object(), RESPONSE_FIGURES, seller->response_ms, RESPONSE_FIGURE_COUNT));
    if (seller->metrics.count)
        json_object_set_new(object, "metrics", metrics_to_json(seller->metrics));
    if (seller->deviation_prices.count)
        json_object_set_new(
            object, "deviation_prices",
            json_figures(seller->deviation_prices.values, seller->deviation_prices.count));
    if (seller->errors)
        json_object_update_new(object,
                               json_pack("{s:I, s:I, s:o}", "errors", (json_int_t)seller->errors,
                                         "error_round", (json_int_t)seller->error_round, "error",
                                         json_text(seller->error)));
    return object;
}

json_t *summary_write(const struct figures *figures, const char *title)
{
    size_t n = figures->seller_count;
    json_t *summary =
        json_pack("{s:s*, s:b, s:o, s:o, s:o, s:s?, s:o}", "name", title, "finished",
                  figures->is_finished, "seed", seed_to_json(figures->seed), "nash",
                  json_figures(figures->nash, n), "monopoly", json_figures(figures->monopoly, n),
                  "leader", figures->leader, "leader_follower", json_figures(figures->leading, n));
    put_figures(summary, MARKET_FIGURES, figures->of, MARKET_FIGURE_COUNT);
    json_object_set_new(summary, "metrics", metrics_to_json(figures->metrics));
    json_t *reasons = json_object();
    for (size_t i = 0; i < MARKET_FIGURE_COUNT; i++) {
        if (figures->why_null[i])
            json_object_set_new(reasons, MARKET_FIGURES[i].text, json_string(figures->why_null[i]));
    }
    json_object_set_new(summary, "undefined", reasons);
    json_object_set_new(summary, "digest", json_string(figures->digest.text));
    json_t *sellers = json_array();
    for (size_t i = 0; i < n; i++)
        json_array_append_new(sellers, seller_to_json(&figures->sellers[i]));
    json_object_set_new(summary, "sellers", sellers);
    return summary;
}

static struct metric_list read_metrics(const json_t *holder, struct arena *arena)
{
    json_t *object = json_object_get(holder, "metrics");
    struct metric_list list = {arena_new(arena, json_object_size(object), sizeof *list.items), 0};
    const char *name = NULL;
    const json_t *means = NULL;
    json_object_foreach (object, name, means)
        list.items[list.count++] = (struct metric){name, json_get_figure(means, "mean"),
                                                   json_get_figure(means, "closing")};
    return list;
}

static struct seller_figures read_seller(const json_t *object, struct arena *arena)
{
    struct seller_figures seller = {.name = json_get_text(object, "name"),
                                    .policy = json_get_text(object, "policy"),
                                    .errors = json_integer_value(json_object_get(object, "errors")),
                                    .error_round =
                                        json_integer_value(json_object_get(object, "error_round")),
                                    .error = json_get_text(object, "error")};
    for (size_t i = 0; i < SELLER_FIGURE_COUNT; i++)
        seller.of[i] = json_get_figure(object, SELLER_FIGURES[i].text);
    seller.metrics = read_metrics(object, arena);
    const json_t *prices = json_object_get(object, "deviation_prices");
    seller.deviation_prices =
        (struct numbers){arena_doubles(arena, json_array_size(prices)), json_array_size(prices)};
    for (size_t i = 0; i < seller.deviation_prices.count; i++)
        seller.deviation_prices.values[i] = json_as_figure(json_array_get(prices, i));
    /* The first release stored a firm's profit gain even where it has no meaning. */
    if (!profit_gain_is_defined(seller.of[SELLER_NASH_PROFIT], seller.of[SELLER_MONOPOLY_PROFIT]))
        seller.of[SELLER_PROFIT_GAIN] = NAN;
    return seller;
}

struct figures summary_read(const json_t *summary, struct arena *arena)
{
    const json_t *sellers = json_object_get(summary, "sellers");
    const json_t *seed = json_object_get(summary, "seed");
    struct figures figures = {.seed = {(uint64_t)json_integer_value(seed), 0},
                              .is_finished = json_is_true(json_object_get(summary, "finished")),
                              .seller_count = json_array_size(sellers)};
    struct error ignored;
    if (json_is_string(seed))
        seed_parse(json_string_value(seed), &figures.seed, &ignored);
    snprintf(figures.digest.text, sizeof figures.digest.text, "%s",
             json_get_text(summary, "digest"));
    for (size_t i = 0; i < MARKET_FIGURE_COUNT; i++)
        figures.of[i] = json_get_figure(summary, MARKET_FIGURES[i].text);
    figures.metrics = read_metrics(summary, arena);
    figures.sellers = arena_new(arena, figures.seller_count, sizeof *figures.sellers);
    for (size_t i = 0; i < figures.seller_count; i++)
        figures.sellers[i] = read_seller(json_array_get(sellers, i), arena);
    return figures;
}
