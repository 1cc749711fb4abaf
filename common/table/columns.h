/* A table of named columns in delimited text, as people and spreadsheets write one: with any
 * separator, either decimal mark, titles in any letter case, and blank rows, a heading or a total
 * around the data. */
#pragma once

#include "common/base/error.h"
#include "common/base/memory.h"
#include "common/table/amount.h"

#include <stdint.h>

struct columns_row {
    size_t number;      /* from 1, as a spreadsheet counts */
    const char **cells; /* by column */
};

struct columns {
    const char **titles;
    size_t count;
    struct columns_row *rows;
    size_t row_count;
    enum decimal_mark mark;
};

#define NO_COLUMN SIZE_MAX

/* The header is the first row that has the title `wanted`. Bare numbers, one to a line, are taken
 * for that column. The caller adds the file's name to errors. */
bool columns_read(struct columns *table, const char *text, const char *wanted, struct arena *arena,
                  struct error *error);

/* In any letter case, and with a space or a hyphen for an underscore. */
bool columns_titles_match(const char *left, const char *right);
size_t columns_find(const struct columns *table, const char *title);

/* A column's values, by row. Words for yes and no are 1 and 0. NULL on error. */
double *columns_numbers(const struct columns *table, size_t column, struct arena *arena,
                        struct error *error);
