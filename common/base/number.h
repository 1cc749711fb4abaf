/* Numbers and durations to and from text. A parser takes the whole string or fails, and its
 * message leaves the place to the caller. */
#pragma once

#include "common/base/clock.h"
#include "common/base/error.h"

/* A finite decimal number, such as -1.5, 1e5 or 100_000. */
bool number_parse(const char *text, double *value, struct error *error);

/* A number with one of the units ns, us, ms, s, min, h and d, up to a year. Zero needs no unit. */
bool duration_parse(const char *text, nanos *value, struct error *error);

/* Returned by value, so that `number_format(x).text` can be an argument. */
struct number_text {
    char text[48];
};

/* The shortest text that reads back as the same double. */
struct number_text number_format(double value);

/* In the largest unit that holds it exactly. */
/* As "%.10g", several times as fast. */
struct number_text number_format_short(double value);

struct number_text duration_format(nanos value);
