/* Finds the header of a sales file, its separator, and what each column holds. */
#pragma once

#include "common/table/csv.h"

/* The first three are a seller's quantities. */
enum column_role {
    COLUMN_PRICE,
    COLUMN_DEMAND,
    COLUMN_COST,
    COLUMN_ROUND,
    COLUMN_SELLER,
    COLUMN_IGNORED,
};

enum {
    QUANTITY_COUNT = 3
};

struct column {
    enum column_role role;
    const char *title;  /* as written */
    const char *seller; /* the NAME of price_NAME and the like; NULL in the long form */
};

struct sales_header {
    struct column *columns;
    size_t count;
    bool is_long;
    size_t round_column; /* `count` if there is none */
    size_t seller_column;
};

/* Leaves the reader, which must be zeroed, on the header of `text`. Rows above it are titles. */
bool sales_header_find(struct sales_header *header, struct csv_reader *reader, const char *text,
                       struct arena *arena, struct error *error);
