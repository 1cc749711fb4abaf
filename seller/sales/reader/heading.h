/* What a column's title says of it. */
#pragma once

#include "common/base/memory.h"

enum meaning {
    MEANS_NOTHING,
    MEANS_PRICE,
    MEANS_DEMAND,
    MEANS_COST,
    MEANS_REVENUE,
    MEANS_SALES, /* money or units */
    MEANS_RIVAL_PRICE,
    MEANS_SELLER,
    MEANS_ROUND,
    MEANS_YEAR,
    MEANS_MARKET,
    MEANS_CONTROL,
};

/* From this rank on a title is only a hint. */
enum {
    RANK_OF_HINT = 10
};

struct heading {
    const char *title; /* as written */
    const char *words; /* in lower case, with single spaces, and without a unit in brackets */
    enum meaning meaning;
    int rank; /* of two titles with one meaning, the lower is taken */
    /* It may also be one seller's quantity, as price_north and "North units" are. */
    enum meaning quantity;
    const char *seller;
    bool is_name_first;
};

struct heading heading_read(const char *title, struct arena *arena);

/* Whether one of its words is among "these|ones". */
bool heading_has_word(const struct heading *heading, const char *choices);
