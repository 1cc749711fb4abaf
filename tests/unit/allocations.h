/* Counts the product's allocations, through the linker's --wrap, and can make one fail. */
#pragma once

#include "tests/unit/support.h"

#include <errno.h>

static volatile size_t failing_allocation; /* from 1 */
static volatile size_t allocations;
static volatile size_t allocated_bytes;

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses): the linker sets these names
#define COUNTED(name, parameters, arguments, bytes)                                                \
    void *__real_##name parameters;                                                                \
    void *__wrap_##name parameters __attribute__((used));                                          \
    void *__wrap_##name parameters                                                                 \
    {                                                                                              \
        if (++allocations == failing_allocation) {                                                 \
            errno = ENOMEM;                                                                        \
            return NULL;                                                                           \
        }                                                                                          \
        allocated_bytes += bytes;                                                                  \
        return __real_##name arguments;                                                            \
    }

COUNTED(malloc, (size_t size), (size), size)
COUNTED(calloc, (size_t count, size_t size), (count, size), (count * size))
COUNTED(realloc, (void *block, size_t size), (block, size), size)
COUNTED(reallocarray, (void *block, size_t count, size_t size), (block, count, size),
        (count * size))
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses)
