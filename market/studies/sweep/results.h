/* What a sweep found: each cell's means over its seeds. */
#pragma once

#include "common/base/json.h"
#include "common/program/table.h"
#include "market/studies/sweep/store.h"

/* The figures that are averaged, for the whole market and for each seller. Both end with NULL. */
extern const char *const MARKET_FIGURES[];
extern const char *const SELLER_FIGURES[];

/* `name`, `seeds`, `keys`, `missing` (runs not done), `failed`, and `cells`. A cell has `settings`,
 * `runs`, `failures`, the figures as moments_to_json gives them, and `sellers`. NULL on error. */
json_t *results_gather(struct store *store, const struct plan *plan, struct error *error);

/* Calls `visit` with each successful run's summary, in order. */
struct run_visitor {
    void (*visit)(void *context, struct job job, const json_t *summary);
    void *context;
};

bool results_each_run(struct store *store, const struct plan *plan, struct run_visitor visitor,
                      struct error *error);

/* A cell's settings in a few words, such as "timing.period=5ms". */
const char *results_label(const struct plan *plan, size_t cell, struct arena *arena);

void results_print(const json_t *results, const struct plan *plan);

/* Prints a table of means under the results' heading. */
void results_print_table(const json_t *results, struct table *table);
