/* The time that a label names: a date however it is spelt, a week of a year, or a count. */
#pragma once

#include <stdint.h>

/* What 01/02/03 is taken for. */
enum date_reading {
    READ_AS_NUMBER,
    READ_DAY_FIRST,
    READ_MONTH_FIRST,
    READ_YEAR_FIRST,
    READING_COUNT
};

/* Each has its own unit of time. */
enum moment_kind {
    MOMENT_NONE,
    MOMENT_COUNT,    /* 7, or week 7 */
    MOMENT_PAIR,     /* 2024-W07, or March 2024 */
    MOMENT_DATE,     /* in days, with the time of day as their fraction */
    MOMENT_YEARLESS, /* 28 Dec, in days of a leap year */
    MOMENT_WEEKDAY,
};

struct moment {
    enum moment_kind kind;
    double time;
    uint64_t words; /* a hash of those that mean nothing here; times compare only if it is equal */
    int year;       /* these three are 0 where the label does not tell */
    int month;
    int weekday; /* Monday is 1 */
};

struct moment moment_read(const char *label, enum date_reading reading);
