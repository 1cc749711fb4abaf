/* A table for the terminal, with columns as wide as their contents. */
#pragma once

#include "common/base/memory.h"
#include "common/math/interval.h"

/* A zeroed table is empty and ready. */
struct table {
    size_t text_columns; /* the first so many are set to the left, the rest to the right */
    size_t key_columns;  /* the first so many say which row it is; by default the first, if it is
                            text */
    size_t columns;
    bool has_short_counts; /* some interval rests on fewer runs than it might */
    const char **cells;
    size_t count;
    size_t capacity;
    struct arena arena;
};

/* Adds to the first row, which fixes the number of columns. Later cells fill row after row. */
void table_add_titles(struct table *table, const char *const *titles, size_t count);

void table_add(struct table *table, const char *format, ...) PRINTF_LIKE(2);

/* A number in about `digits` significant digits and without an exponent if it can be; "-" for NaN.
 */
void table_add_figure(struct table *table, double value, int digits);
void table_add_percent(struct table *table, double share);

/* "mean ± margin". If it rests on fewer than `runs`, its own count follows. */
void table_add_interval(struct table *table, struct interval interval, bool as_percent,
                        int64_t runs);

/* Prints to stdout, and releases the table. One that is too wide goes on in further blocks. */
void table_print(struct table *table);

/* For one that is not printed. */
void table_free(struct table *table);
