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

enum {
    ERROR_BYTES = 4096
};

/* These start a further line of a message, and one that quotes another program. */
#define ERROR_LINE "\n  "
#define ERROR_QUOTE ERROR_LINE "| "

struct error {
    enum error_kind kind;
    char message[ERROR_BYTES]; /* where, what, and how to mend it */
    bool is_interruption;      /* the user cut the work short, and nothing is at fault */
};

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

void error_set(struct error *error, enum error_kind kind, const char *format, ...) PRINTF_LIKE(3);

/* Puts the place in front of a message that a lower layer wrote. */
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/* Adds the lines of `text` to the message, or as many of the last ones as there is room for. */
void error_quote(struct error *error, const char *text);

/* For `return fail_input(error, ...)`. */
#define fail_input(error, ...) (error_set(error, ERROR_INPUT, __VA_ARGS__), false)
#define fail_runtime(error, ...) (error_set(error, ERROR_RUNTIME, __VA_ARGS__), false)
