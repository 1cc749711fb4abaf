/* Prices and demands by round and seller, read from CSV as spreadsheets save it.
 *
 * The wide form has a row a round, with the columns price_NAME, demand_NAME and optionally
 * cost_NAME. The long form has a row a round and seller, with the columns round (or week or date),
 * seller, price, demand and optionally cost. */
#pragma once

#include "common/program/cli.h"
#include "common/table/amount.h"
#include "common/table/sales_header.h"

enum {
    SALES_LIMIT_MIB = 1024
};

struct sales_request {
    const char *const *sellers; /* whose prices are needed, in this order; NULL for all it has */
    size_t seller_count;
    size_t own;                     /* with `sellers`, the only one whose demand is read */
    enum decimal_mark decimal_mark; /* MARK_UNKNOWN to tell it from the file */
};

struct sales_entry {
    double value[QUANTITY_COUNT]; /* by enum column_role; NaN where the file has none */
    size_t row;                   /* in the file, for messages */
};

struct sales {
    const char **sellers;
    size_t seller_count;
    size_t round_count;
    struct sales_entry *entries; /* by round, then seller */
    size_t dropped;              /* rounds left out for a missing value */
    size_t first_dropped_row;
    size_t totals_skipped; /* rows such as "Total" */
    struct arena arena;    /* owns all of the above */
};

/* With `sellers`, rounds come in the order of time, and those that lack a price or the own demand
 * are dropped. Without, they come as written, and only a missing price drops one.
 * Call sales_free whatever the result. */
bool sales_read_text(struct sales *sales, const char *text, const struct sales_request *request,
                     struct error *error);

/* The same from a file; it also logs what was left out. */
bool sales_read_file(struct sales *sales, const char *path, const struct sales_request *request,
                     struct error *error);

void sales_free(struct sales *sales);

static inline const struct sales_entry *sales_at(const struct sales *sales, size_t round,
                                                 size_t seller)
{
    return &sales->entries[round * sales->seller_count + seller];
}

/* --decimal, for every command that reads such a file. */
extern const struct cli_flag SALES_FLAGS[];
bool sales_take_flags(struct sales_request *request, const struct cli_call *call,
                      struct error *error);
