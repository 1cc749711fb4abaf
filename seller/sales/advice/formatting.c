/* Advice in words and as JSON. */
#include "common/program/table.h"
#include "common/program/terminal.h"
#include "seller/sales/advice/advice.h"

/* Four digits, or for a large price the whole units. */
static const char *price_text(double price, struct arena *arena)
{
    return arena_format(arena, price < 1000 ? "%.4g" : "%.0f", price);
}

static const char *why_it_cannot_tell(const struct advice *advice,
                                      const struct advice_config *config, struct arena *arena)
{
    const struct regression *estimate = &advice->estimate;
    size_t own = config->sales->own;
    if (!advice->has_estimate)
        return arena_format(arena, "there are %zu rounds, and a fit needs %zu", estimate->rounds,
                            estimate->least_rounds);
    if (isinf(estimate->inflation[own]))
        return config->statistics.prices.low == config->statistics.prices.high
                   ? "the price never changed"
                   : "the price changed only with the markets, controls and effects";
    if (estimate->theta[own] >= 0)
        return "demand does not fall as the price rises, so something else may move both; see "
               "--market, --controls and --effects";
    return arena_format(arena, "beta, the effect of the price, could be anywhere from %.3g to %.3g",
                        estimate->beta_interval.low, estimate->beta_interval.high);
}

static double latest_cost(const struct sales *sales)
{
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < sales->count; i++) {
        double cost = sales->costs[i * sales->sellers.count + sales->own];
        if (sales->rounds[i] + 1 == sales->round_limit && !isnan(cost)) {
            sum += cost;
            count++;
        }
    }
    return count > 0 ? sum / count : NAN;
}

static void note_cost(struct diagnostics *notes, const struct advice_config *config,
                      struct arena *arena)
{
    double latest = config->is_cost_mean ? latest_cost(config->sales) : NAN;
    if (isnan(config->cost))
        diagnostics_add(notes,
                        "the cost is taken as 0, so this is the best price for revenue; --cost "
                        "takes a column or a number");
    else if (config->cost >= config->range.high)
        diagnostics_add(notes,
                        arena_format(arena, "the cost, %.4g, is not below any price in the range",
                                     config->cost));
    else if (fabs(latest - config->cost) > 0.02 * config->cost)
        diagnostics_add(notes, arena_format(arena,
                                            "the cost is taken as its mean, %.4g. The latest was "
                                            "%.4g; to use that, add --cost %.4g",
                                            config->cost, latest, latest));
}

static const char *curve_name(const struct advice_config *config, bool is_constant_elasticity)
{
    return is_constant_elasticity ? CONSTANT_ELASTICITY : config->family->name;
}

static bool loses_to_the_mean(const struct advice *advice)
{
    return advice->held_out.model > advice->held_out.mean;
}

static void note_prediction(struct diagnostics *notes, const struct advice *advice,
                            const struct advice_config *config, struct arena *arena)
{
    bool is_logged = config->sales->has_constant_elasticity;
    if (advice->rests_on_curve)
        diagnostics_add(
            notes,
            arena_format(
                arena,
                "the advice rests on the choice of curve. The %s one predicts held-out rounds "
                "better, "
                "with %.3g of this one's error, and its best price is %s; --curve %s takes it",
                curve_name(config, !is_logged), advice->other_held_out / advice->held_out.model,
                price_text(advice->other_best_price, arena), curve_name(config, !is_logged)));
    if (loses_to_the_mean(advice))
        diagnostics_add(notes, "the model predicts held-out rounds worse than the plain mean does, "
                               "so put little trust in it");
}

void advice_add_notes(struct advice *advice, const struct advice_config *config,
                      struct arena *arena)
{
    struct diagnostics notes = {0};
    double beta = -advice->estimate.theta[config->sales->own];
    if (!advice->can_tell)
        diagnostics_add(&notes, arena_format(arena, "the data cannot tell the best price: %s%s",
                                             why_it_cannot_tell(advice, config, arena),
                                             isnan(advice->demand) && config->sales->count
                                                 ? ". So the latest price stands"
                                                 : ""));
    note_prediction(&notes, advice, config, arena);
    if (advice->bound)
        diagnostics_add(
            &notes,
            arena_format(arena, "the range binds: a price %s than %s might earn more. %s",
                         advice->bound > 0 ? "higher" : "lower",
                         price_text(advice->best_price, arena),
                         config->is_range_told
                             ? "--range can widen it"
                             : "The range is that of the prices seen, and --range can widen it"));
    if (!isnan(advice->demand) && !range_holds(config->statistics.prices, advice->best_price))
        diagnostics_add(
            &notes,
            arena_format(arena, "no price like it has been tried: those seen run from %.4g to %.4g",
                         config->statistics.prices.low, config->statistics.prices.high));
    if (!isnan(advice->demand) && !config->sales->has_constant_elasticity &&
        (beta < config->beta.low || beta > config->beta.high))
        diagnostics_add(&notes,
                        arena_format(arena,
                                     "the data put beta at %.4g, but it is held within knows.beta",
                                     beta));
    for (size_t i = 0; advice->has_estimate && i <= config->sales->effect_count; i++) {
        const struct sales_factor *factor = sales_factor_at(config->sales, i);
        uint32_t told = config->next_levels[i];
        if (told != ANY_LEVEL && advice->estimate.levels[i] == ANY_LEVEL)
            diagnostics_add(
                &notes, arena_format(arena, "it has no sales in %s %s, so the mean one stands in",
                                     factor->name, factor->level_names[told]));
    }
    note_cost(&notes, config, arena);
    for (size_t i = 0; i < advice->notes.count; i++)
        diagnostics_add(&notes, advice->notes.texts[i]);
    advice->notes = notes;
}

static const char *describe_experiment(const struct advice *advice,
                                       const struct advice_config *config, struct arena *arena)
{
    const struct experiment *experiment = &advice->experiment;
    if (!experiment->is_worth_it)
        return arena_format(arena, "No experiment is worth its cost over the next %.0f rounds.",
                            config->horizon);
    const char *text = arena_format(
        arena, "An experiment is worth its cost: try %s for %.0f round%s%s, and ask again.",
        price_text(experiment->price, arena), experiment->rounds,
        experiment->rounds == 1 ? "" : "s",
        advice->estimate.market_count > 1 ? " in every market" : "");
    if (isnan(experiment->saving))
        return text;
    return arena_format(
        arena, "%s That should cost %.2g%% of the next %.0f rounds' profit, and save %.2g%%.", text,
        100 * experiment->cost, config->horizon, 100 * experiment->saving);
}

static const char *name_of(const struct sales *sales, size_t column)
{
    size_t n = sales->sellers.count;
    return column < n ? sales->sellers.items[column] : sales->controls.items[column - n];
}

/* NULL if the advice is for the mean over its levels. */
static const char *level_name(const struct advice *advice, const struct sales *sales, size_t factor)
{
    uint32_t level = advice->estimate.levels[factor];
    return level == ANY_LEVEL ? NULL : sales_factor_at(sales, factor)->level_names[level];
}

/* As in " in year 2024, Store North". */
static const char *describe_levels(const struct advice *advice, const struct sales *sales,
                                   struct arena *arena)
{
    const char *list = "";
    for (size_t factor = advice->estimate.market_count < 2; factor <= sales->effect_count;
         factor++) {
        const char *name = sales_factor_at(sales, factor)->name;
        const char *level = level_name(advice, sales, factor);
        list =
            arena_format(arena, "%s%s %s %s", list, *list ? "," : " in", level ? name : "the mean",
                         level    ? level
                         : factor ? name
                                  : "market");
    }
    return list;
}

static void print_expectation(const struct advice *advice, const struct sales *sales,
                              struct arena *arena)
{
    const char *list = "";
    for (size_t j = 0, shown = 0; j < advice->estimate.size && shown <= 8; j++) {
        if (j != sales->own)
            list = shown++ == 8
                       ? arena_format(arena, "%s, and more", list)
                       : arena_format(arena, "%s%s %s at %s", list, *list ? "," : ", with",
                                      name_of(sales, j), price_text(advice->point[j], arena));
    }
    const char *levels = describe_levels(advice, sales, arena);
    wrap_print(stdout, "", 0,
               arena_format(arena, "At the best price it should sell %s a round%s%s.%s",
                            price_text(advice->demand, arena), levels, list,
                            *list || *levels ? " --next changes those." : ""));
}

void advice_print(const struct advice *advice, const struct advice_config *config,
                  struct arena *arena)
{
    const struct sales *sales = config->sales;
    wrap_print(stdout, "", 0,
               arena_format(arena, "Best price for %s: %s (95%% interval: %s to %s)",
                            name_of(sales, sales->own), price_text(advice->best_price, arena),
                            price_text(advice->interval.low, arena),
                            price_text(advice->interval.high, arena)));
    wrap_print(stdout, "", 0, describe_experiment(advice, config, arena));
    if (!isnan(advice->demand))
        print_expectation(advice, sales, arena);
    for (size_t i = 0; i < advice->notes.count; i++)
        wrap_print(stdout, "Note:", 6, arena_format(arena, "%s.", advice->notes.texts[i]));
}

static const char *verdict_on(const struct advice *advice)
{
    if (!advice->can_tell)
        return "cannot tell";
    if (loses_to_the_mean(advice))
        return "predicts badly";
    if (advice->rests_on_curve)
        return "rests on the curve";
    return advice->bound ? "the range binds" : "can tell";
}

void advice_print_table(const struct advice *advices, const struct advice_config *configs,
                        size_t count, struct arena *arena)
{
    static const char *const TITLES[] = {"seller",     "the data",     "rounds",
                                         "best price", "95% interval", "experiment"};
    struct table table = {.text_columns = 2};
    table_add_titles(&table, TITLES, COUNT_OF(TITLES));
    size_t blind = 0;
    bool lacks_cost = false;
    for (size_t i = 0; i < count; i++) {
        const struct advice *advice = &advices[i];
        blind += !advice->can_tell;
        lacks_cost |= isnan(configs[i].cost) != 0;
        table_add(&table, "%s", name_of(configs[i].sales, configs[i].sales->own));
        table_add(&table, "%s", verdict_on(advice));
        table_add(&table, "%zu", advice->estimate.rounds);
        table_add(&table, "%s", advice->can_tell ? price_text(advice->best_price, arena) : "-");
        table_add(&table, "%s",
                  advice->can_tell
                      ? arena_format(arena, "%s to %s", price_text(advice->interval.low, arena),
                                     price_text(advice->interval.high, arena))
                      : "-");
        table_add(&table, "%s",
                  advice->experiment.is_worth_it ? price_text(advice->experiment.price, arena)
                                                 : "-");
    }
    table_print(&table);
    putchar('\n');
    wrap_print(
        stdout, "", 0,
        arena_format(arena,
                     "The data cannot tell the best price of %zu of the %zu. With --for NAME you "
                     "get one seller's "
                     "advice in full, with its reasons and what it assumes of the coming round.%s",
                     blind, count,
                     lacks_cost ? " A cost that is not given is taken as 0, so the price is then "
                                  "the best for revenue."
                                : ""));
    const char *warnings[] = {
        configs->sales->warning,
        diagnostics_of_terms(configs->sales, advices->estimate.rounds, arena)};
    for (size_t i = 0; i < COUNT_OF(warnings); i++) {
        if (warnings[i])
            wrap_print(stdout, "Note:", 6, arena_format(arena, "%s.", warnings[i]));
    }
}

static json_t *curves_to_json(const struct advice *advice, const struct advice_config *config)
{
    bool is_logged = config->sales->has_constant_elasticity;
    json_t *held_out = json_put_figure(json_object(), "mean", advice->held_out.mean);
    json_put_figure(held_out, curve_name(config, is_logged), advice->held_out.model);
    json_put_figure(held_out, curve_name(config, !is_logged), advice->other_held_out);
    return json_pack("{s:s, s:o, s:b, s:o}", "curve", curve_name(config, is_logged), "held_out",
                     held_out, "rests_on_curve", advice->rests_on_curve, "other_best_price",
                     json_figure(advice->other_best_price));
}

json_t *advice_to_json(const struct advice *advice, const struct advice_config *config)
{
    const struct sales *sales = config->sales;
    const struct experiment *experiment = &advice->experiment;
    json_t *notes = json_array();
    for (size_t i = 0; i < advice->notes.count; i++)
        json_array_append_new(notes, json_text(advice->notes.texts[i]));
    json_t *expected = json_object();
    for (size_t j = 0; sales->count && j < advice->estimate.size; j++) {
        if (j != sales->own)
            json_put_figure(expected, name_of(sales, j), advice->point[j]);
    }
    for (size_t factor = 0; factor <= sales->effect_count; factor++) {
        if (level_name(advice, sales, factor))
            json_object_set_new(expected, sales_factor_at(sales, factor)->name,
                                json_text(level_name(advice, sales, factor)));
    }
    json_t *plan =
        experiment->is_worth_it
            ? json_pack("{s:o, s:I, s:o, s:o}", "price", json_figure(experiment->price), "rounds",
                        (json_int_t)experiment->rounds, "cost", json_figure(experiment->cost),
                        "saving", json_figure(experiment->saving))
            : json_null();
    json_t *all = json_pack(
        "{s:o, s:[o, o], s:o, s:o, s:b, s:b, s:[f, f], s:f, s:o, s:o, s:o, s:o}", "best_price",
        json_figure(advice->best_price), "interval", json_figure(advice->interval.low),
        json_figure(advice->interval.high), "experiment", plan, "seller",
        json_text(name_of(sales, sales->own)), "can_tell", advice->can_tell, "range_binds",
        advice->bound != 0, "range", config->range.low, config->range.high, "cost",
        isnan(config->cost) ? 0 : config->cost, "demand", json_figure(advice->demand), "next",
        expected, "latest_round",
        sales->latest_round ? json_text(sales->latest_round) : json_null(), "notes", notes);
    json_object_update_new(all, curves_to_json(advice, config));
    return all;
}
