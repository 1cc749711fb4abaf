#include "market/studies/sweep/results.h"

#include "common/wire/message.h"
#include "market/core/measure/summary.h"
#include "market/studies/sweep/pooling.h"
#include "seller/policies/policy.h"

#include <stdlib.h>

enum {
    CURVE_LIMIT = 200, /* cells */
    POOLED_CURVE_LIMIT = 20000
};

struct gathering {
    struct results *results;
    struct league *league; /* of a tournament */
    struct run_visitor observer;
    bool has_slopes;
    struct job job;         /* whose curve is being read */
    size_t place;           /* along it */
    struct curve_point sum; /* over the seats so far */
    double *lowest_prices;  /* of the runs of the cell in hand */
    size_t price_count;
    size_t price_capacity;
    int64_t price_cell;
};

static void name_sellers(struct cell_results *cell, const struct figures *run, struct arena *arena)
{
    cell->seller_count = run->seller_count;
    cell->sellers = arena_new(arena, run->seller_count, sizeof *cell->sellers);
    for (size_t i = 0; i < run->seller_count; i++) {
        cell->sellers[i].name = arena_format(arena, "%s", run->sellers[i].name);
        cell->sellers[i].policy = arena_format(arena, "%s", run->sellers[i].policy);
    }
}

static int by_size(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

/* Between neighbours they are interpolated, as in R and NumPy. */
static void take_quartiles(struct gathering *gathering)
{
    double *prices = gathering->lowest_prices;
    size_t count = gathering->price_count;
    if (count == 0)
        return;
    qsort(prices, count, sizeof *prices, by_size);
    for (size_t i = 0; i < 3; i++) {
        size_t place = (i + 1) * (count - 1);
        gathering->results->cells[gathering->price_cell].price_quartiles[i] = range_at(
            (struct range){prices[place / 4], prices[(place + 3) / 4]}, (double)(place % 4) / 4);
    }
    gathering->price_count = 0;
}

static void add_lowest_price(struct gathering *gathering, int64_t cell, double price)
{
    if (cell != gathering->price_cell)
        take_quartiles(gathering);
    gathering->price_cell = cell;
    gathering->lowest_prices = memory_grow(gathering->lowest_prices, gathering->price_count,
                                           &gathering->price_capacity, sizeof price);
    if (!isnan(price))
        gathering->lowest_prices[gathering->price_count++] = price;
}

/* All runs of a cell have the same metrics, but for those that an earlier release played. */
static void add_metrics(struct metric_table *table, struct metric_list run, struct arena *arena)
{
    if (table->count == 0 && run.count > 0) {
        *table =
            (struct metric_table){arena_new(arena, run.count, sizeof *table->items), run.count};
        for (size_t k = 0; k < run.count; k++)
            table->items[k].name = arena_format(arena, "%s", run.items[k].name);
    }
    for (size_t k = 0; k < run.count && k < table->count; k++) {
        moments_add(&table->items[k].mean, run.items[k].mean);
        moments_add(&table->items[k].closing, run.items[k].closing);
    }
}

static void add_seller(struct seller_means *means, const struct seller_figures *seller,
                       struct arena *arena)
{
    if (strcmp(means->policy, seller->policy) != 0)
        means->policy =
            SEVERAL_POLICIES; /* a seller on another machine may change it between runs */
    for (size_t i = 0; i < SELLER_AVERAGED_COUNT; i++)
        moments_add(&means->of[i], seller->of[i]);
    moments_add(&means->regret, seller->of[SELLER_REGRET]);
    add_metrics(&means->metrics, seller->metrics, arena);
    struct numbers path = seller->deviation_prices;
    if (path.count > 0 && means->deviation_length == 0) {
        means->deviation_length = path.count;
        means->deviation_prices = arena_new(arena, path.count, sizeof *means->deviation_prices);
    }
    for (size_t step = 0; step < path.count && step < means->deviation_length; step++)
        moments_add(&means->deviation_prices[step], path.values[step]);
}

static void add_regret(struct gathering *gathering, struct job job, const struct figures *run)
{
    struct results *results = gathering->results;
    struct cell_results *cell = &results->cells[job.cell];
    double regret = 0;
    for (size_t seat = 0; seat < run->seller_count; seat++)
        regret += run->sellers[seat].of[SELLER_REGRET];
    moments_add(&cell->regret, regret);
    if (!gathering->has_slopes || job.replicate < 0 || job.replicate >= results->plan->seeds)
        return;
    size_t size = slopes_row_size(cell->seller_count);
    size_t count = size * (size_t)results->plan->seeds;
    if (!cell->slope_rows) {
        cell->slope_rows = arena_doubles(&results->arena, count);
        for (size_t i = 0; i < count; i++)
            cell->slope_rows[i] = NAN;
    }
    double *row = cell->slope_rows + size * (size_t)job.replicate;
    row[SLOPE_REGRET] = regret;
    row[SLOPE_SQUARED_DISTANCE] = run->of[MARKET_MEAN_SQUARED_DISTANCE] * run->of[MARKET_ROUNDS];
    for (size_t seat = 0; SLOPE_FIGURE_COUNT + seat < size && seat < run->seller_count; seat++)
        row[SLOPE_FIGURE_COUNT + seat] = run->sellers[seat].of[SELLER_REGRET];
}

static void add_run(struct gathering *gathering, struct job job, const struct figures *run)
{
    struct results *results = gathering->results;
    struct cell_results *cell = &results->cells[job.cell];
    if (cell->runs++ == 0)
        name_sellers(cell, run, &results->arena);
    results->missing--;
    for (size_t i = 0; i < MARKET_FIGURE_COUNT; i++)
        moments_add(&cell->of[i], run->of[i]);
    for (size_t seat = 0; seat < cell->seller_count && seat < run->seller_count; seat++)
        add_seller(&cell->sellers[seat], &run->sellers[seat], &results->arena);
    add_metrics(&cell->metrics, run->metrics, &results->arena);
    add_regret(gathering, job, run);
    add_lowest_price(gathering, job.cell, run->of[MARKET_LOWEST_PRICE]);
    if (results->plan->is_tournament)
        league_add(gathering->league, job, run);
    if (gathering->observer.visit)
        gathering->observer.visit(gathering->observer.context, job, run);
}

static void add_failure(struct results *results, struct job job, const char *reason)
{
    struct cell_results *cell = &results->cells[job.cell];
    cell->failures = memory_grow(cell->failures, cell->failure_count, &cell->failure_capacity,
                                 sizeof *cell->failures);
    cell->failures[cell->failure_count++] =
        (struct failed_run){job.replicate, arena_format(&results->arena, "%s", reason)};
    results->failed++;
    results->missing--;
}

static void read_run(void *context, sqlite3_stmt *row)
{
    struct gathering *gathering = context;
    struct job job = {sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1)};
    if ((size_t)job.cell >= gathering->results->plan->cell_count)
        return;
    if (sqlite3_column_type(row, 2) == SQLITE_NULL) {
        add_failure(gathering->results, job, database_text(row, 3));
        return;
    }
    struct arena arena = {0};
    struct figures figures = summary_read(database_text(row, 2), &arena);
    if (figures.seller_count > 0)
        add_run(gathering, job, &figures);
    arena_free(&arena);
}

static void add_point(struct gathering *gathering, struct job job, const struct curve_point *point)
{
    struct cell_results *cell = &gathering->results->cells[job.cell];
    if (job.cell != gathering->job.cell || job.replicate != gathering->job.replicate)
        gathering->place = 0;
    gathering->job = job;
    struct curve_point *sum = &gathering->sum;
    sum->regret = (point->seat ? sum->regret : 0) + point->regret;
    sum->best_payoff = (point->seat ? sum->best_payoff : 0) + point->best_payoff;
    if ((size_t)point->seat + 1 < cell->seller_count || gathering->place == POINT_LIMIT)
        return;
    if (!cell->curve)
        cell->curve = arena_new(&gathering->results->arena, POINT_LIMIT, sizeof *cell->curve);
    struct curve_means *means = &cell->curve[gathering->place++];
    if (gathering->place > cell->curve_length) /* runs that settle end at different rounds */
        cell->curve_length = gathering->place;
    means->round = point->round;
    moments_add(&means->of[CURVE_REGRET], sum->regret);
    moments_add(&means->of[CURVE_REGRET_SHARE],
                sum->best_payoff > 0 ? sum->regret / sum->best_payoff : NAN);
    moments_add(&means->of[CURVE_SQUARED_DISTANCE], point->mean_squared_distance);
}

static void read_point(void *context, sqlite3_stmt *row)
{
    struct gathering *gathering = context;
    const struct results *results = gathering->results;
    struct job job = {sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1)};
    struct curve_point point = {sqlite3_column_int64(row, 2), sqlite3_column_int64(row, 3),
                                database_figure(row, 4),      database_figure(row, 5),
                                database_figure(row, 6),      database_figure(row, 7),
                                database_figure(row, 8)};
    if ((size_t)job.cell >= results->plan->cell_count ||
        (size_t)point.seat >= results->cells[job.cell].seller_count)
        return;
    bool is_drawn = results->plan->is_pooled ? results->plan->cell_count <= POOLED_CURVE_LIMIT
                                             : job.cell < CURVE_LIMIT;
    if (is_drawn && !results->plan->is_tournament)
        add_point(gathering, job, &point);
    if (gathering->observer.visit_point)
        gathering->observer.visit_point(gathering->observer.context, job, &point);
}

static void widen_focus(struct focus *focus, const struct cell *cell)
{
    struct scenario scenario;
    struct error ignored;
    if (scenario_read_text(&scenario, cell->scenario, "", (struct overrides){0}, &ignored)) {
        focus->on_cheapest |= scenario.traits.favours_cheapest;
        focus->on_prices |= focus->on_cheapest || scenario.deviation.forcing;
        for (const struct seat *seat = scenario.seats; seat < scenario.seats + scenario.seat_count;
             seat++)
            focus->on_prices |= seat->config.policy.policy->tabulate || seat->reprice.every > 1;
    }
    scenario_free(&scenario);
}

bool results_gather(struct results *results, struct store *store, const struct plan *plan,
                    struct run_visitor observer, struct error *error)
{
    *results = (struct results){.plan = plan, .missing = (int64_t)plan->cell_count * plan->seeds};
    results->cells = arena_new(&results->arena, plan->cell_count, sizeof *results->cells);
    struct gathering gathering = {
        .results = results, .observer = observer, .has_slopes = slopes_are_possible(plan)};
    if (plan->is_tournament && !(gathering.league = league_new(plan, &results->arena)))
        return fail_input(error, "%s does not hold a whole tournament", store->folder);
    widen_focus(&results->focus, &plan->cells[0]);
    widen_focus(&results->focus, &plan->cells[plan->cell_count - 1]);
    for (size_t i = 0; i < 3 * plan->cell_count; i++)
        results->cells[i / 3].price_quartiles[i % 3] = NAN;
    bool ok =
        database_each(store->database,
                      "SELECT cell, replicate, summary, failure FROM runs ORDER BY cell, replicate",
                      read_run, &gathering, error);
    take_quartiles(&gathering);
    free(gathering.lowest_prices);
    if (!ok || !database_each(store->database,
                              "SELECT * FROM curves ORDER BY cell, replicate, round, seat",
                              read_point, &gathering, error))
        return false;
    if (plan->is_tournament)
        results->standings = league_standings(gathering.league);
    results->slopes = slopes_find(plan, results->cells, &results->arena);
    results->warnings = cell_warnings_find(plan, &results->arena);
    results->pooled = plan->is_pooled ? pooling_results(results) : NULL;
    return true;
}

void results_free(struct results *results)
{
    for (size_t i = 0; results->cells && i < results->plan->cell_count; i++)
        free(results->cells[i].failures);
    arena_free(&results->arena);
}
