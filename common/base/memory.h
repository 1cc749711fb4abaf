/* Allocation that never returns NULL. Running out of memory leaves the work in hand, and the
 * nearest memory_guard reports it. So what is allocated must be reachable from an owner outside the
 * guard. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Returns what `work` returns, or false with an error if memory ran out on the way. */
bool memory_guard(bool (*work)(void *context), void *context, struct error *error);

/* Is called where no guard stands, and must not return. A program sets it. */
extern void (*memory_last_resort)(void);

_Noreturn void memory_ran_out(void);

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
    struct arena_duty *duties;
};

void *arena_new(struct arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
/* As memory_grow. What is added is zeroed, and the old block stays until the arena is freed. */
void *arena_grow(struct arena *arena, void *block, size_t index, size_t *capacity, size_t size)
    __attribute__((returns_nonnull));
/* On a boundary of 64 bytes: a cache line, and the widest vector. */
void *arena_aligned(struct arena *arena, size_t size) __attribute__((returns_nonnull));
/* For `count` numbers in each of `width` lanes, with the lanes of one number adjacent. */
double *arena_lanes(struct arena *arena, size_t count, size_t width)
    __attribute__((returns_nonnull));
double *arena_doubles(struct arena *arena, size_t count) __attribute__((returns_nonnull));
char *arena_text(struct arena *arena, const char *text, size_t length);
char *arena_format(struct arena *arena, const char *format, ...) PRINTF_LIKE(2);
/* Has arena_free call `duty` first, for what holds more than memory. The last added comes first. */
void arena_on_free(struct arena *arena, void (*duty)(void *context), void *context);
/* One that may be freed early, and is otherwise freed with `arena`, as when memory runs out. */
struct arena *arena_within(struct arena *arena);
void arena_free(struct arena *arena);
