/* Puts the rounds of a file in the order of time, from their labels. */
#pragma once

#include "common/base/memory.h"
#include "seller/sales/tables/moment.h"

enum order_doubt {
    DOUBT_NONE,
    DOUBT_UNREADABLE, /* the labels name no times */
    DOUBT_ODD_LABEL,  /* most do, but not the culprit */
    DOUBT_DAY_OR_MONTH,
    DOUBT_YEAR, /* they have none, and may span a year's end */
};

struct round_order {
    uint32_t *ranks; /* by label, from 0; labels of one time share theirs. In doubt, as written. */
    enum order_doubt doubt;
    size_t culprit;
    enum date_reading reading;
    bool has_other_reading; /* the labels allow it, and it would give other dates */
    bool is_newest_first;
    bool is_shuffled;
    bool is_cyclic; /* the labels would come round again, as weeks do without a year */
    bool wraps;     /* and in the order written they pass the end of their cycle */
};

/* `labels` are distinct, and in the order first met. `heading` hints at what a bare number counts.
 * `told` is READING_COUNT to find the reading from the labels. */
struct round_order round_order(const char *const *labels, size_t count, const char *heading,
                               enum date_reading told, struct arena *arena);
