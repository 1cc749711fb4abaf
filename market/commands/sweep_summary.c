#include "market/commands/sweep_summary.h"

#include "common/program/log.h"
#include "common/program/table.h"
#include "common/program/terminal.h"

#include <stdio.h>

static const struct {
    const char *title;
    enum market_figure figure;
    bool is_share;
} COLUMNS[] = {
    {"regret share", MARKET_REGRET_SHARE, true},
    {"yardstick", MARKET_REGRET_YARDSTICK, true},
    {"growth exponent", MARKET_GROWTH_EXPONENT, false},
    {"profit gain", MARKET_PROFIT_GAIN, false},
    {"missed", MARKET_MISSED_SHARE, true},
};

static bool is_shown(const struct results *results, enum market_figure figure)
{
    for (size_t i = 0; i < results->plan->cell_count; i++) {
        if (results->cells[i].of[figure].mean != 0)
            return true;
    }
    return figure == MARKET_REGRET_SHARE;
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

static void tabulate_cells(const struct results *results, struct table *table)
{
    const struct plan *plan = results->plan;
    const struct cell_results *named = sellers_to_show(results);
    size_t seller_count = named ? named->seller_count : 0;
    table->key_columns = table->text_columns = plan->keys.count;
    table_add_titles(table, plan->keys.items, plan->keys.count);
    table_add_titles(table, (const char *[]){"runs"}, 1);
    bool shows[COUNT_OF(COLUMNS)];
    for (size_t i = 0; i < COUNT_OF(COLUMNS); i++) {
        shows[i] = is_shown(results, COLUMNS[i].figure);
        table_add_titles(table, &COLUMNS[i].title, shows[i]);
    }
    for (size_t i = 0; i < seller_count; i++) {
        const char *title = arena_format(&table->arena, "share of %s", named->sellers[i].name);
        table_add_titles(table, &title, 1);
    }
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
        for (size_t i = 0; i < seller_count; i++) {
            struct moments share =
                cell->runs ? cell->sellers[i].of[SELLER_REGRET_SHARE] : (struct moments){0};
            table_add_interval(table, moments_interval(&share), true, cell->runs);
        }
    }
}

static void add_record(struct table *table, struct match_record record)
{
    table_add(table, "%d-%d-%d", record.wins, record.draws, record.losses);
}

static void tabulate_standings(const struct results *results, struct table *table)
{
    static const char *const TITLES[] = {"rank", "policy", "regret share", "profit / Nash",
                                         "won-drawn-lost"};
    const struct standings *standings = &results->standings;
    table->key_columns = table->text_columns = 2;
    table_add_titles(table, TITLES, COUNT_OF(TITLES));
    for (size_t rank = 1; rank <= standings->count; rank++)
        table_add_titles(table, (const char *[]){arena_format(&table->arena, "v %zu", rank)}, 1);
    for (size_t rank = 0; rank < standings->count; rank++) {
        const struct standing *standing = &standings->by_rank[rank];
        table_add(table, "%zu", rank + 1);
        table_add(table, "%s", standing->policy);
        for (int score = 0; score < SCORE_COUNT; score++)
            table_add_interval(table, standing->scores[score], true, results->plan->seeds);
        add_record(table, standing->record);
        for (size_t other = 0; other < standings->count; other++) {
            if (other == rank)
                table_add(table, "%s", "");
            else
                add_record(table, standing->against[standings->by_rank[other].number]);
        }
    }
}

void sweep_summary_print(const struct results *results)
{
    const struct plan *plan = results->plan;
    struct table table = {0};
    (plan->is_tournament ? tabulate_standings : tabulate_cells)(results, &table);
    bool is_whole = !table.has_short_counts && results->missing + results->failed == 0;
    wrap_print(stdout, "", 0,
               arena_format(&table.arena, "%s: means over %s%lld seeds, with 95%% intervals",
                            plan->title, is_whole ? "" : "up to ", (long long)plan->seeds));
    putchar('\n');
    table_print(&table);
    if (plan->is_tournament)
        puts("\nA match is a pair of policies on one market, in both seats.\n"
             "The lower regret share wins it.");
}

/* A cell's settings in a few words, such as "timing.period=5ms". */
static const char *label_of(const struct plan *plan, size_t cell, struct arena *arena)
{
    const char *label = plan->keys.count ? "" : plan->title;
    for (size_t i = 0; i < plan->keys.count; i++)
        label = arena_format(arena, "%s%s%s=%s", label, i ? " " : "", plan->keys.items[i],
                             plan->cells[cell].values[i]);
    return label;
}

void sweep_summary_log_failures(const struct results *results)
{
    struct arena arena = {0};
    for (size_t i = 0; i < results->plan->cell_count; i++) {
        const struct cell_results *cell = &results->cells[i];
        if (cell->failure_count > 0)
            log_line("%s: %zu of its runs failed; the first: %s",
                     label_of(results->plan, i, &arena), cell->failure_count,
                     cell->failures[0].reason);
    }
    arena_free(&arena);
}
