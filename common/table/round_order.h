/* Puts the rounds of a file in the order of time, from their labels. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>

/* Fills `order` with 0 to count - 1, earliest label first. Labels may be numbers, dates, or text
 * with a number in it such as "week 7"; any others keep the order given. False if they are dates
 * whose order hangs on whether the day or the month comes first; *doubtful is then one of them. */
bool round_order(const char *const *labels, size_t count, size_t *order, size_t *doubtful);
