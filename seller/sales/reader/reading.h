/* The steps of reading a sales file, in their order, and what they share. */
#pragma once

#include "common/base/name_index.h"
#include "common/table/amount.h"
#include "common/table/csv.h"
#include "seller/sales/reader/heading.h"
#include "seller/sales/reader/sales.h"
#include "seller/sales/tables/round_order.h"

#define NO_COLUMN SIZE_MAX

struct column {
    struct heading heading;
    const char *sample;     /* its cell in the first row of data */
    const char *role;       /* for the account; NULL while it is unused */
    size_t place;           /* among a record's numbers; NO_COLUMN if it is not read as one */
    bool is_control;        /* so that it may hold yes, no or a percentage */
    enum decimal_mark mark; /* what its cells prove */
};

struct columns {
    size_t *at;
    size_t count;
};

/* Text from one or more columns, numbered in the order first met. */
struct label {
    struct columns columns;
    struct name_index values;
    uint32_t *first_rows; /* by value */
    size_t capacity;
};

/* The first labels of a record. Those of the effects follow. */
enum {
    LABEL_ROUND,
    LABEL_MARKET,
    LABEL_SELLER,
    LABEL_EFFECTS
};

/* One seller's columns. Where a column names the seller, the first slot serves them all. */
struct slot {
    const char *name;
    size_t price;
    size_t demand;
    size_t revenue;
    size_t cost;
    size_t *controls;
    bool is_demand_unsure; /* it may be money */
};

struct condition {
    size_t column;
    const char *value;
    bool is_negated;
    int side; /* 1 for above `bound`, -1 for below it, and 0 where the cell must equal `value` */
    bool allows_equal;
    bool is_date;
    double bound;
};

/* Rows or rounds that were left out for one reason. */
struct omission {
    size_t count;
    size_t first_row;
};

enum repeats {
    REPEATS_UNSAID,
    REPEATS_KEEP,
    REPEATS_SUM,
    REPEATS_LAST
};

enum period {
    EVERY_ROW,
    EVERY_DAY,
    EVERY_WEEK,
    EVERY_MONTH
};

struct record {
    uint32_t row;
    uint32_t offset; /* in the text */
};

struct reading {
    const struct sales_request *request;
    const char *text;
    enum decimal_mark decimal_mark; /* as told */
    enum date_reading dates;
    enum repeats repeats;
    enum period every;
    bool takes_hinted_seller;
    size_t better_seller; /* the column that an earlier reading found to be the sellers', or
                             NO_COLUMN */
    /* From header_find. */
    struct csv_reader csv;
    struct column *columns;
    size_t column_count;
    size_t header_row;
    /* From layout_decide. */
    struct slot *slots;
    size_t slot_count;
    struct label *labels;
    size_t label_count;
    struct condition *conditions;
    size_t condition_count;
    size_t number_count;
    double fixed_cost; /* NaN unless --cost gave a number */
    bool is_wide;
    bool keeps_zero_prices;
    /* From records_read: the rows of data. */
    struct record *records;
    size_t record_count;
    double *numbers;  /* by record, then place */
    uint32_t *values; /* by record, then label */
    /* From grouping_make. */
    struct round_order order;
    uint32_t *rounds;      /* by record */
    uint32_t *occurrences; /* by record: how many before it share its market, round and seller */
    uint32_t *sorted;      /* the records, by market and then by round */
    bool
        has_no_shared_round; /* no two sellers meet, so the seller's column may be something else */
    struct sales *sales;
    struct arena *arena; /* the sales' own, for what they keep */
    struct arena scratch;
    struct error *error;
};

bool header_find(struct reading *reading);
bool layout_decide(struct reading *reading);
bool records_read(struct reading *reading);
bool money_settle(struct reading *reading);
bool grouping_make(struct reading *reading);
bool observations_make(struct reading *reading);

/* In header.c. An error names the flag. */
size_t header_column(const struct reading *reading, const char *title);
bool header_require(struct reading *reading, const char *flag, const char *title, size_t *column);
/* The items of a flag that takes a list, and may be repeated. */
struct texts header_list(struct reading *reading, const char *flag);
/* Gives a column a role, and returns it. NO_COLUMN passes through. */
size_t header_use(struct reading *reading, size_t column, const char *role);
size_t header_use_number(struct reading *reading, size_t column, const char *role);
const char *header_titles(struct reading *reading, struct columns columns);
/* The unused column that best has this meaning; NO_COLUMN if none has a rank below `limit`. */
size_t header_best(const struct reading *reading, enum meaning meaning, int limit);

/* In conditions.c. The second is for the row in hand. */
bool conditions_take(struct reading *reading);
bool conditions_test(struct reading *reading, bool *are_met);

/* In orders.c. Whether the headings speak of orders, and whether the rounds' times look like
 * theirs. */
bool orders_are_named(const struct reading *reading);
bool orders_are_timed(struct reading *reading);
/* Gives the labels of one period one rank. */
bool orders_sum(struct reading *reading);

/* In slots.c: which columns hold whose price, demand and cost. */
bool slots_decide(struct reading *reading);

/* In repeats.c. False, with an error, unless they can be kept without being told. */
bool repeats_explain(struct reading *reading);

/* In roster.c: the sellers' names, and then whether one of them is to blame for dropped rounds. */
bool roster_make(struct reading *reading);
bool roster_check(struct reading *reading, size_t dropped);

/* In calendar.c. By effect: NULL if a column gives it, or else its level for each round's label.
 * It also counts every effect's levels. */
uint32_t **calendar_levels(struct reading *reading);

/* Names the levels of the market and the effects, and finds those of the round after `latest`. */
void calendar_describe(struct reading *reading, size_t latest);

/* In account.c. */
void account_note(struct reading *reading, const char *format, ...) PRINTF_LIKE(2);
void account_of_columns(struct reading *reading);
/* "a, b, c and 12 more". */
const char *account_list(struct arena *arena, const char *const *items, size_t count);
/* Returns false, for `return fail_input(...) || account_remedy(...)`. */
bool account_remedy(struct reading *reading, const char *flag, const char *value);

static inline void omission_add(struct omission *omission, size_t row)
{
    if (omission->count++ == 0 || row < omission->first_row)
        omission->first_row = row;
}

static inline uint32_t record_value(const struct reading *reading, size_t record, size_t label)
{
    return reading->values[record * reading->label_count + label];
}

static inline double *record_number(const struct reading *reading, size_t record, size_t column)
{
    return &reading->numbers[record * reading->number_count + reading->columns[column].place];
}

/* Whose a slot is. The sellers that a column names come first. */
static inline size_t record_seller(const struct reading *reading, size_t record, size_t slot)
{
    size_t named = reading->labels[LABEL_SELLER].values.count;
    return slot == 0 ? record_value(reading, record, LABEL_SELLER) : slot + named - (named > 0);
}

static inline bool reading_has(const struct reading *reading, size_t label)
{
    return reading->labels[label].columns.count > 0;
}

/* The end, in `sorted`, of the records that share a market and a round with the one at `start`. */
size_t grouping_end(const struct reading *reading, size_t start);
