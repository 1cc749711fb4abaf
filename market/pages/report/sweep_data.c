#include "market/pages/report/sweep_data.h"

#include "market/pages/report/page.h"
#include "market/studies/sweep/results_json.h"

static json_t *curve_to_json(const struct cell_results *cell)
{
    static const char *const NAMES[CURVE_FIGURE_COUNT] = {"regret", "regret_share",
                                                          "mean_squared_distance"};
    json_t *curve = json_array();
    for (size_t i = 0; i < cell->curve_length; i++) {
        json_t *point = json_pack("{s:I}", "round", (json_int_t)cell->curve[i].round);
        for (size_t j = 0; j < CURVE_FIGURE_COUNT; j++)
            json_object_set_new(point, NAMES[j],
                                interval_to_json(moments_interval(&cell->curve[i].of[j])));
        json_array_append_new(curve, point);
    }
    return curve;
}

static void add_curves(json_t *data, const struct results *results)
{
    for (size_t i = 0; i < results->plan->cell_count; i++) {
        if (results->cells[i].curve)
            json_object_set_new(json_array_get(json_object_get(data, "cells"), i), "curve",
                                curve_to_json(&results->cells[i]));
    }
}

bool sweep_data_write_report(const char *folder, const struct results *results, struct error *error)
{
    json_t *data = results_to_json(results);
    json_object_set_new(data, "kind", json_string("sweep"));
    json_object_set_new(data, "command", json_text(results->plan->command));
    json_object_set_new(data, "focus",
                        json_pack("{s:b, s:b}", "prices", results->focus.on_prices, "cheapest",
                                  results->focus.on_cheapest));
    if (results->pooled) /* the page shows no single market */
        json_object_del(data, "cells");
    add_curves(results->pooled ? json_object_get(data, "pooled") : data,
               results->pooled ? results->pooled : results);
    bool ok = page_write(folder, "report", PAGE_REPORT, data, error);
    json_decref(data);
    return ok;
}
