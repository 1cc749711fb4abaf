#include "market/commands/sweep_summary.h"

#include "common/program/log.h"
#include "common/program/table.h"
#include "common/program/terminal.h"

#include <stdio.h>

enum {
    MOST_METRICS = 4
};

enum topic {
    ALWAYS,
    ON_LEARNING,
    ON_PRICES,
    ON_CHEAPEST
};

struct column {
    const char *title;
    int figure;
    bool is_share;
    enum topic topic;
};

static const struct column COLUMNS[] = {
    {"regret share", MARKET_REGRET_SHARE, true, ON_LEARNING},
    {"yardstick", MARKET_REGRET_YARDSTICK, true, ON_LEARNING},
    {"growth exponent", MARKET_GROWTH_EXPONENT, false, ON_LEARNING},
    {"profit gain", MARKET_PROFIT_GAIN, false, ALWAYS},
    {"missed", MARKET_MISSED_SHARE, true, ON_LEARNING},
    {"cycle length", MARKET_CYCLE_LENGTH, false, ON_PRICES},
    {"cycle depth", MARKET_CYCLE_DEPTH, false, ON_PRICES},
    {"rivals' response", MARKET_DEVIATION_RESPONSE, true, ALWAYS},
    {"deviation pays", MARKET_DEVIATION_PAYS, true, ALWAYS},
};

static const struct column SELLER_COLUMNS[] = {
    {"share of", SELLER_REGRET_SHARE, true, ON_LEARNING},
    {"closing price of", SELLER_CLOSING_PRICE, false, ON_PRICES},
    {"closing profit of", SELLER_CLOSING_PROFIT, false, ON_PRICES},
    {"cheapest:", SELLER_CHEAPEST_SHARE, true, ON_CHEAPEST},
};

static bool is_in_focus(const struct results *results, enum topic topic)
{
    const bool is_in[] = {true, !results->focus.on_prices, results->focus.on_prices,
                          results->focus.on_cheapest};
    return is_in[topic];
}

static bool is_shown(const struct results *results, const struct column *column)
{
    bool has_figure = column->figure == MARKET_REGRET_SHARE;
    for (size_t i = 0; i < results->plan->cell_count; i++) {
        const struct moments *moments = &results->cells[i].of[column->figure];
        has_figure |= moments->mean != 0 ||
                      (moments->count > 0 && column->figure >= MARKET_DEVIATION_RESPONSE);
    }
    return has_figure && is_in_focus(results, column->topic);
}

/* Sellers get a column each where there are few, and as many in every cell. Returns a cell that
 * names them, or NULL. */
static const struct cell_results *sellers_to_show(const struct results *results)
{
    const struct cell_results *shown = NULL;
    for (size_t i = 0; i < results->plan->cell_count; i++) {
        size_t here = results->cells[i].seller_count;
        if (here > 3 || here == 1 || (here && shown && here != shown->seller_count))
            return NULL;
        shown = here ? &results->cells[i] : shown;
    }
    return shown;
}

static void add_seller_figures(struct table *table, const struct results *results,
                               const struct cell_results *named, const struct cell_results *cell)
{
    for (const struct column *column = SELLER_COLUMNS;
         column < SELLER_COLUMNS + COUNT_OF(SELLER_COLUMNS); column++) {
        for (size_t i = 0; named && is_in_focus(results, column->topic) && i < named->seller_count;
             i++) {
            if (!cell) {
                const char *title =
                    arena_format(&table->arena, "%s %s", column->title, named->sellers[i].name);
                table_add_titles(table, &title, 1);
                continue;
            }
            struct moments moments =
                cell->runs ? cell->sellers[i].of[column->figure] : (struct moments){0};
            table_add_interval(table, moments_interval(&moments), column->is_share, cell->runs);
        }
    }
}

/* The closing means of a few of the market's metrics, as the cell `named` has them. */
static void add_metrics(struct table *table, const struct cell_results *named,
                        const struct cell_results *cell)
{
    for (size_t k = 0; k < named->metrics.count && k < MOST_METRICS; k++) {
        const char *name = named->metrics.items[k].name;
        struct moments closing = {0};
        for (size_t j = 0; cell && j < cell->metrics.count; j++)
            closing = strcmp(cell->metrics.items[j].name, name) == 0
                          ? cell->metrics.items[j].closing
                          : closing;
        if (cell)
            table_add_interval(table, moments_interval(&closing), false, cell->runs);
        else
            table_add_titles(table,
                             (const char *[]){arena_format(&table->arena, "closing %s", name)}, 1);
    }
}

static void tabulate_cells(const struct results *results, struct table *table)
{
    const struct plan *plan = results->plan;
    const struct cell_results *named = sellers_to_show(results);
    table->key_columns = table->text_columns = plan->keys.count;
    table_add_titles(table, plan->keys.items, plan->keys.count);
    table_add_titles(table, (const char *[]){results->is_pooled ? "markets" : "runs"}, 1);
    bool shows[COUNT_OF(COLUMNS)];
    for (size_t i = 0; i < COUNT_OF(COLUMNS); i++) {
        shows[i] = is_shown(results, &COLUMNS[i]);
        table_add_titles(table, &COLUMNS[i].title, shows[i]);
    }
    table_add_titles(table, (const char *[]){"lowest price: median (quartiles)"},
                     results->focus.on_cheapest);
    add_seller_figures(table, results, named, NULL);
    add_metrics(table, results->cells, NULL);
    for (size_t index = 0; index < plan->cell_count; index++) {
        const struct cell_results *cell = &results->cells[index];
        for (size_t i = 0; i < plan->keys.count; i++)
            table_add(table, "%s", plan->cells[index].values[i]);
        table_add(table, "%lld", (long long)cell->runs);
        for (size_t i = 0; i < COUNT_OF(COLUMNS); i++) {
            struct interval interval = moments_interval(&cell->of[COLUMNS[i].figure]);
            if (COLUMNS[i].figure == MARKET_REGRET_YARDSTICK)
                interval.high = NAN; /* no seed changes it */
            if (shows[i])
                table_add_interval(table, interval, COLUMNS[i].is_share, cell->runs);
        }
        const double *quartiles = cell->price_quartiles;
        if (results->focus.on_cheapest && isnan(quartiles[1]))
            table_add(table, "-");
        else if (results->focus.on_cheapest)
            table_add(table, "%.4g (%.4g, %.4g)", quartiles[1], quartiles[0], quartiles[2]);
        add_seller_figures(table, results, named, cell);
        add_metrics(table, results->cells, cell);
    }
}

static void print_slopes(const struct results *results)
{
    const struct plan *plan = results->plan;
    for (size_t key = 0; key < plan->keys.count; key++) {
        struct table table = {.text_columns = plan->keys.count - 1,
                              .key_columns = plan->keys.count - 1};
        for (size_t other = 0; other < plan->keys.count; other++)
            table_add_titles(&table, &plan->keys.items[other], other != key);
        const char *title =
            arena_format(&table.arena, "slope of log regret on log %s", plan->keys.items[key]);
        table_add_titles(&table, &title, 1);
        for (const struct slope *slope = results->slopes.items;
             slope < results->slopes.items + results->slopes.count; slope++) {
            if (slope->key != key || slope->seller || slope->figure != SLOPE_REGRET)
                continue;
            for (size_t other = 0; other < plan->keys.count; other++) {
                if (other != key)
                    table_add(&table, "%s", plan->cells[slope->cell].values[other]);
            }
            table_add_interval(&table, slope->interval, false, 0);
        }
        if (table.count > table.columns && slopes_key_is_size(plan->keys.items[key])) {
            putchar('\n');
            table_print(&table);
        } else {
            table_free(&table);
        }
    }
}

void sweep_summary_print(const struct results *whole)
{
    const struct results *results = whole->pooled ? whole->pooled : whole;
    const struct plan *plan = results->plan;
    struct table table = {0};
    (plan->is_tournament ? standings_tabulate : tabulate_cells)(results, &table);
    bool is_whole = !table.has_short_counts && whole->missing + whole->failed == 0;
    wrap_print(stdout, "", 0,
               plan->seeds == 1
                   ? arena_format(&table.arena, "%s: one seed", plan->title)
                   : arena_format(&table.arena, "%s: means over %s%lld %s, with 95%% intervals",
                                  plan->title, is_whole ? "" : "up to ", (long long)plan->seeds,
                                  results->is_pooled ? "markets" : "seeds"));
    putchar('\n');
    table_print(&table);
    if (plan->is_tournament)
        standings_explain(results);
    print_slopes(results);
}

void sweep_summary_log_problems(const struct results *results)
{
    struct arena arena = {0};
    for (size_t i = 0; i < results->warnings.count; i++) {
        const struct cell_warning *warning = &results->warnings.items[i];
        if (!warning->was_logged)
            log_line("warning: %s", cell_warning_describe(warning, results->plan, &arena));
    }
    for (size_t i = 0; i < results->plan->cell_count; i++) {
        const struct cell_results *cell = &results->cells[i];
        if (cell->failure_count > 0)
            log_line("%s: %zu of its runs failed; the first: %s",
                     plan_cell_label(results->plan, i, &arena), cell->failure_count,
                     cell->failures[0].reason);
    }
    arena_free(&arena);
}
