#include "market/pages/report/sweep_data.h"

#include "market/pages/report/page.h"
#include "market/studies/sweep/results_json.h"

/* A browser cannot usefully draw more; curves.csv has them all. */
enum {
    CURVE_LIMIT = 200,
    POINT_LIMIT = 100
};

static const char *const CURVES[] = {"regret", "regret_share", "mean_squared_distance"};

struct averaging {
    json_t *cells;
    int64_t cell;
    int64_t replicate;
    size_t place; /* along the present run's curve */
    size_t count;
    int64_t rounds[POINT_LIMIT];
    struct moments moments[POINT_LIMIT][COUNT_OF(CURVES)];
};

static void finish_cell(struct averaging *averaging)
{
    json_t *curve = json_array();
    for (size_t i = 0; i < averaging->count; i++) {
        json_t *point = json_pack("{s:I}", "round", (json_int_t)averaging->rounds[i]);
        for (size_t j = 0; j < COUNT_OF(CURVES); j++)
            json_object_set_new(point, CURVES[j],
                                interval_to_json(moments_interval(&averaging->moments[i][j])));
        json_array_append_new(curve, point);
    }
    json_object_set_new(json_array_get(averaging->cells, (size_t)averaging->cell), "curve", curve);
}

static void add_point(void *context, sqlite3_stmt *row)
{
    struct averaging *averaging = context;
    int64_t cell = sqlite3_column_int64(row, 0);
    int64_t replicate = sqlite3_column_int64(row, 1);
    if (cell != averaging->cell) {
        finish_cell(averaging);
        *averaging = (struct averaging){.cells = averaging->cells, .cell = cell};
    }
    if (replicate != averaging->replicate)
        averaging->place = 0;
    averaging->replicate = replicate;
    if (averaging->place == POINT_LIMIT)
        return;
    size_t place = averaging->place++;
    if (averaging->place > averaging->count) /* runs that settle end at different rounds */
        averaging->count = averaging->place;
    averaging->rounds[place] = sqlite3_column_int64(row, 2);
    for (size_t j = 0; j < COUNT_OF(CURVES); j++)
        moments_add(&averaging->moments[place][j], database_figure(row, 3 + (int)j));
}

bool sweep_data_write_report(struct store *store, const struct results *results,
                             struct error *error)
{
    const struct plan *plan = results->plan;
    json_t *data = results_to_json(results);
    json_object_set_new(data, "kind", json_string("sweep"));
    json_object_set_new(data, "command", json_text(plan->command));
    struct averaging averaging = {.cells = json_object_get(data, "cells")};
    const char *sql = arena_format(
        &store->arena,
        "SELECT cell, replicate, round, sum(regret), sum(regret) / sum(best_payoff), "
        "max(mean_squared_distance) FROM curves WHERE cell < %d GROUP BY 1, 2, 3 ORDER BY 1, 2, 3",
        plan->is_tournament ? 0 : CURVE_LIMIT);
    bool ok = database_each(store->database, sql, add_point, &averaging, error);
    finish_cell(&averaging);
    ok = ok && page_write_report(store->folder, data, error);
    json_decref(data);
    return ok;
}
