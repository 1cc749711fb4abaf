/* The best price that a history of sales supports, how sure that is, and whether to experiment.
 * The estimate is that of `market fit`. The forecast of the rivals and the worth of an experiment
 * are those of pml-planned. */
#pragma once

#include "common/base/json.h"
#include "seller/sales/advice/held_out.h"
#include "seller/sales/regression/diagnostics.h"
#include "seller/sales/regression/statistics.h"

struct advice_config {
    const struct sales *sales; /* its `own` is who is advised */
    const struct family *family;
    struct summary_statistics statistics;
    struct range range;
    bool is_range_told;
    bool is_one_of_many;      /* that are advised at once */
    double cost;              /* NaN if nothing tells it */
    bool is_cost_mean;        /* of the sales' column */
    struct range beta;        /* as the seller's file bounds it; NaN if it does not */
    double horizon;           /* the rounds that what an experiment teaches will serve */
    bool takes_latest_prices; /* of the rivals, in place of a forecast */
    double *next; /* by price and then control: its value in the next round; NaN to expect one */
    uint32_t *next_levels; /* likewise of the market and then each effect; ANY_LEVEL if not told */
};

struct experiment {
    bool is_worth_it;
    double price;
    double rounds;
    double cost; /* these two are shares of the profit over the horizon; NaN if unknown */
    double saving;
};

struct advice {
    double best_price;
    struct range interval; /* 95% */
    bool can_tell;
    int bound;     /* -1 or 1 if the best price is held at the bottom or the top of the range */
    double *point; /* the prices and controls expected, with the best price among them */
    double demand; /* expected there, in the mean market; NaN without an estimate */
    bool has_estimate;
    struct regression estimate;
    struct experiment experiment;
    struct held_out held_out;
    /* Under the other curve. Both are NaN where that cannot be fitted. */
    double other_held_out;
    double other_best_price;
    bool rests_on_curve; /* that one predicts better, and has another best price */
    struct diagnostics notes;
};

/* An error names a row, and leaves the file's name to the caller. */
bool advice_make(struct advice *advice, const struct advice_config *config, struct arena *arena,
                 struct error *error);

/* In formatting.c. Both lead with the best price. */
void advice_add_notes(struct advice *advice, const struct advice_config *config,
                      struct arena *arena);
void advice_print(const struct advice *advice, const struct advice_config *config,
                  struct arena *arena);
json_t *advice_to_json(const struct advice *advice, const struct advice_config *config);

/* A row for each of several sellers, and then what they should know. */
void advice_print_table(const struct advice *advices, const struct advice_config *configs,
                        size_t count, struct arena *arena);
