#include "market/studies/sweep/results.h"

#include "common/program/table.h"
#include "market/core/measure/collusion.h"
#include "market/core/measure/interval.h"
#include "market/studies/sweep/standings.h"

#include <math.h>

const char *const MARKET_FIGURES[] = {
    "regret_share", "growth_exponent", "mean_squared_distance", "profit_gain",
    "missed_share", "rounds",          "duration_seconds",      NULL};
const char *const SELLER_FIGURES[] = {
    "regret_share",  "growth_exponent",      "profit", "profit_gain", "mean_price",
    "missed_rounds", "mean_information_age", NULL};

struct run_reading {
    const struct plan *plan;
    struct run_visitor visitor;
};

/* The first release stored a firm's profit gain even where it has no meaning. */
static void drop_undefined_gains(json_t *summary)
{
    size_t seat = 0;
    json_t *seller = NULL;
    json_array_foreach (json_object_get(summary, "sellers"), seat, seller) {
        if (!profit_gain_is_defined(json_get_figure(seller, "nash_profit"),
                                    json_get_figure(seller, "monopoly_profit")))
            json_put_figure(seller, "profit_gain", NAN);
    }
}

static void read_run(void *context, sqlite3_stmt *row)
{
    const struct run_reading *reading = context;
    struct job job = {sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1)};
    json_t *summary = json_loads(database_text(row, 2), 0, NULL);
    drop_undefined_gains(summary);
    if (summary && (size_t)job.cell < reading->plan->cell_count)
        reading->visitor.visit(reading->visitor.context, job, summary);
    json_decref(summary);
}

bool results_each_run(struct store *store, const struct plan *plan, struct run_visitor visitor,
                      struct error *error)
{
    return database_each(
        store->database,
        "SELECT cell, replicate, summary FROM runs WHERE summary NOT NULL ORDER BY cell, replicate",
        read_run, &(struct run_reading){plan, visitor}, error);
}

struct cell_tally {
    int64_t runs;
    struct moments market[COUNT_OF(MARKET_FIGURES)];
    struct moments (*sellers)[COUNT_OF(SELLER_FIGURES)];
    size_t seller_count;
};

struct gathering {
    struct cell_tally *tallies;
    json_t *cells;
    int64_t done;
    int64_t failed;
    struct arena arena;
};

static void add_figures(struct moments *moments, const char *const *names, const json_t *object)
{
    for (size_t i = 0; names[i]; i++)
        moments_add(&moments[i], json_get_figure(object, names[i]));
}

static void put_figures(json_t *object, const char *const *names, const struct moments *moments)
{
    for (size_t i = 0; names[i]; i++)
        json_object_set_new(object, names[i], moments_to_json(&moments[i]));
}

static void add_run(void *context, struct job job, const json_t *summary)
{
    struct gathering *gathering = context;
    struct cell_tally *tally = &gathering->tallies[job.cell];
    const json_t *sellers = json_object_get(summary, "sellers");
    if (tally->runs++ == 0) {
        tally->seller_count = json_array_size(sellers);
        tally->sellers = arena_new(&gathering->arena, tally->seller_count, sizeof *tally->sellers);
        json_t *named =
            json_object_get(json_array_get(gathering->cells, (size_t)job.cell), "sellers");
        for (size_t i = 0; i < tally->seller_count; i++) {
            const json_t *seller = json_array_get(sellers, i);
            json_array_append_new(named,
                                  json_pack("{s:s, s:s}", "name", json_get_text(seller, "name"),
                                            "policy", json_get_text(seller, "policy")));
        }
    }
    gathering->done++;
    add_figures(tally->market, MARKET_FIGURES, summary);
    for (size_t i = 0; i < tally->seller_count; i++)
        add_figures(tally->sellers[i], SELLER_FIGURES, json_array_get(sellers, i));
}

static void add_failure(void *context, sqlite3_stmt *row)
{
    struct gathering *gathering = context;
    json_t *cell = json_array_get(gathering->cells, (size_t)sqlite3_column_int64(row, 0));
    json_array_append_new(json_object_get(cell, "failures"),
                          json_pack("{s:I, s:s}", "replicate",
                                    (json_int_t)sqlite3_column_int64(row, 1), "reason",
                                    database_text(row, 2)));
    gathering->failed++;
}

static json_t *describe_plan(const struct plan *plan, json_t *cells)
{
    json_t *keys = json_array();
    for (size_t i = 0; i < plan->keys.count; i++)
        json_array_append_new(keys, json_string(plan->keys.items[i]));
    for (size_t cell = 0; cell < plan->cell_count; cell++) {
        json_t *settings = json_object();
        for (size_t i = 0; i < plan->keys.count; i++)
            json_object_set_new(settings, plan->keys.items[i],
                                json_string(plan->cells[cell].values[i]));
        json_array_append_new(cells, json_pack("{s:o, s:i, s:[], s:[]}", "settings", settings,
                                               "runs", 0, "failures", "sellers"));
    }
    return json_pack("{s:s, s:I, s:o, s:o}", "name", plan->title, "seeds", (json_int_t)plan->seeds,
                     "keys", keys, "cells", cells);
}

json_t *results_gather(struct store *store, const struct plan *plan, struct error *error)
{
    struct gathering gathering = {.cells = json_array()};
    gathering.tallies = arena_new(&gathering.arena, plan->cell_count, sizeof *gathering.tallies);
    json_t *results = describe_plan(plan, gathering.cells);
    bool ok = results_each_run(store, plan, (struct run_visitor){add_run, &gathering}, error) &&
              database_each(store->database,
                            "SELECT cell, replicate, failure FROM runs WHERE summary IS NULL ORDER "
                            "BY cell, replicate",
                            add_failure, &gathering, error);
    for (size_t i = 0; i < plan->cell_count; i++) {
        const struct cell_tally *tally = &gathering.tallies[i];
        json_t *cell = json_array_get(gathering.cells, i);
        json_object_set_new(cell, "runs", json_integer(tally->runs));
        put_figures(cell, MARKET_FIGURES, tally->market);
        for (size_t seat = 0; seat < tally->seller_count; seat++)
            put_figures(json_array_get(json_object_get(cell, "sellers"), seat), SELLER_FIGURES,
                        tally->sellers[seat]);
    }
    int64_t planned = (int64_t)plan->cell_count * plan->seeds;
    json_object_set_new(results, "failed", json_integer(gathering.failed));
    json_object_set_new(results, "missing",
                        json_integer(planned - gathering.done - gathering.failed));
    arena_free(&gathering.arena);
    if (ok && (!plan->is_tournament || standings_add(results, store, plan, error)))
        return results;
    json_decref(results);
    return NULL;
}

const char *results_label(const struct plan *plan, size_t cell, struct arena *arena)
{
    const char *label = plan->keys.count ? "" : plan->title;
    for (size_t i = 0; i < plan->keys.count; i++)
        label = arena_format(arena, "%s%s%s=%s", label, i ? " " : "", plan->keys.items[i],
                             plan->cells[cell].values[i]);
    return label;
}

static bool any_cell_has(const json_t *results, const char *figure)
{
    size_t i = 0;
    const json_t *cell = NULL;
    json_array_foreach (json_object_get(results, "cells"), i, cell) {
        if (fabs(json_get_figure(json_object_get(cell, figure), "mean")) > 0)
            return true;
    }
    return false;
}

/* Sellers get a column each where there are few, and as many in every cell. */
static size_t sellers_to_show(const json_t *results, const json_t **sellers)
{
    size_t count = 0;
    size_t i = 0;
    const json_t *cell = NULL;
    json_array_foreach (json_object_get(results, "cells"), i, cell) {
        size_t here = json_array_size(json_object_get(cell, "sellers"));
        if (here > 3 || here == 1 || (here && count && here != count))
            return 0;
        *sellers = here ? json_object_get(cell, "sellers") : *sellers;
        count = here ? here : count;
    }
    return count;
}

void results_print_table(const json_t *results, struct table *table)
{
    bool is_whole = !table->has_short_counts &&
                    json_get_figure(results, "missing") + json_get_figure(results, "failed") == 0;
    printf("%s: means over %s%.0f seeds, with 95%% intervals\n\n", json_get_text(results, "name"),
           is_whole ? "" : "up to ", json_get_figure(results, "seeds"));
    table_print(table);
}

void results_print(const json_t *results, const struct plan *plan)
{
    static const struct {
        const char *figure;
        const char *title;
        bool is_share;
    } COLUMNS[] = {
        {"regret_share", "regret share", true},
        {"growth_exponent", "growth exponent", false},
        {"profit_gain", "profit gain", false},
        {"missed_share", "missed", true},
    };
    if (plan->is_tournament) {
        standings_print(results);
        return;
    }
    const json_t *sellers = NULL;
    size_t seller_count = sellers_to_show(results, &sellers);
    struct table table = {.text_columns = plan->keys.count};
    table_add_titles(&table, plan->keys.items, plan->keys.count);
    table_add_titles(&table, (const char *[]){"runs"}, 1);
    bool is_shown[COUNT_OF(COLUMNS)];
    for (size_t i = 0; i < COUNT_OF(COLUMNS); i++) {
        is_shown[i] = i == 0 || any_cell_has(results, COLUMNS[i].figure);
        table_add_titles(&table, &COLUMNS[i].title, is_shown[i]);
    }
    for (size_t i = 0; i < seller_count; i++) {
        const char *title = arena_format(&table.arena, "share of %s",
                                         json_get_text(json_array_get(sellers, i), "name"));
        table_add_titles(&table, &title, 1);
    }
    for (size_t index = 0; index < plan->cell_count; index++) {
        const json_t *cell = json_array_get(json_object_get(results, "cells"), index);
        for (size_t i = 0; i < plan->keys.count; i++)
            table_add(&table, "%s", plan->cells[index].values[i]);
        double runs = json_get_figure(cell, "runs");
        table_add(&table, "%.0f", runs);
        for (size_t i = 0; i < COUNT_OF(COLUMNS); i++) {
            if (is_shown[i])
                table_add_interval(&table, json_object_get(cell, COLUMNS[i].figure),
                                   COLUMNS[i].is_share, runs);
        }
        for (size_t i = 0; i < seller_count; i++)
            table_add_interval(&table,
                               json_object_get(json_array_get(json_object_get(cell, "sellers"), i),
                                               "regret_share"),
                               true, runs);
    }
    results_print_table(results, &table);
}
