/* Allocation that cannot return NULL: running out of memory ends the program with status 1.
 * The journal is transactional, so that loses nothing that a seller has been told. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed memory, to be released with free(). */
void *memory_new(size_t count, size_t size) __attribute__((returns_nonnull));
void *memory_resize(void *block, size_t count, size_t size) __attribute__((returns_nonnull));

/* Makes room for element number `index`, doubling *capacity when needed. */
void *memory_grow(void *block, size_t index, size_t *capacity, size_t size)
    __attribute__((returns_nonnull));

/* Many allocations with one lifetime. A zeroed arena is empty and ready. */
struct arena {
    struct arena_block *newest;
    size_t used; /* bytes taken from the newest block */
};

void *arena_new(struct arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
/* On a boundary of 64 bytes: a cache line, and the widest vector. */
void *arena_aligned(struct arena *arena, size_t size) __attribute__((returns_nonnull));
/* For `count` numbers in each of `width` lanes, with the lanes of one number adjacent. */
double *arena_lanes(struct arena *arena, size_t count, size_t width)
    __attribute__((returns_nonnull));
double *arena_doubles(struct arena *arena, size_t count) __attribute__((returns_nonnull));
char *arena_text(struct arena *arena, const char *text, size_t length);
char *arena_format(struct arena *arena, const char *format, ...) PRINTF_LIKE(2);
void arena_free(struct arena *arena);
