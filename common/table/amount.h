/* Numbers as spreadsheets write them: with currency signs, thousands separators, and a decimal
 * point or comma. */
#pragma once

#include <stdbool.h>

enum decimal_mark {
    MARK_UNKNOWN = 0,
    MARK_POINT = 1,
    MARK_COMMA = 2,
    MARK_MIXED = MARK_POINT | MARK_COMMA,
};

enum amount_kind {
    AMOUNT_NUMBER,
    AMOUNT_AMBIGUOUS, /* such as 1,234 */
    AMOUNT_MISSING,   /* empty, NA, a dash and the like */
    AMOUNT_INVALID,
};

struct amount {
    enum amount_kind kind;
    double with_point; /* the value if the decimal mark is a point; NaN if it cannot be */
    double with_comma;
    enum decimal_mark evidence; /* the mark that this cell proves, if any */
};

struct amount amount_read(const char *cell);

/* Whether a cell that is a number bears a currency's sign or name. */
bool amount_is_money(const char *cell);
