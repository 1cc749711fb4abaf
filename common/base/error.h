/* Errors are a kind and a sentence. A function that can fail returns false (or NULL) and fills
 * the caller's struct error. */
#pragma once

#include <stdbool.h>

/* The values are the programs' exit statuses. */
enum error_kind {
    ERROR_NONE = 0,
    ERROR_RUNTIME = 1,
    ERROR_INPUT = 2,
};

struct error {
    enum error_kind kind;
    char message[1024]; /* where, what, and how to mend it */
};

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

void error_set(struct error *error, enum error_kind kind, const char *format, ...) PRINTF_LIKE(3);

/* Puts the place in front of a message that a lower layer wrote. */
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/* For `return fail_input(error, ...)`. */
#define fail_input(error, ...) (error_set(error, ERROR_INPUT, __VA_ARGS__), false)
#define fail_runtime(error, ...) (error_set(error, ERROR_RUNTIME, __VA_ARGS__), false)
