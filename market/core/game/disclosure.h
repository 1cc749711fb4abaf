/* What a seller is shown of the market's signals: no hidden one, none of a rival's own, and the
 * public ones as late as its prices. Each function writes an array in the layout scenario->shown.
 */
#pragma once

#include "market/core/scenario/scenario.h"

/* The market's arrays of some rounds, in a ring. The open round's holds what is known of it. */
struct signal_rows {
    double *values;
    int64_t length; /* in rounds */
};

static inline double *signal_row(const struct scenario *scenario, struct signal_rows rows,
                                 int64_t round)
{
    return rows.values + (size_t)(round % rows.length) * scenario->signals.size;
}

/* Of a closed round, from its array. */
void disclose_round(const struct scenario *scenario, size_t seat, const double *values,
                    double *shown);

/* To price a round by. `rows` must reach back from it by one more than the seat's lag. */
void disclose_context(const struct scenario *scenario, size_t seat, int64_t round,
                      struct signal_rows rows, double *shown);
