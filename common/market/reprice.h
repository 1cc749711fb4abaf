/* When a seller may change its price. */
#pragma once

#include "common/config/keys.h"

#include <stdint.h>

/* A seller's price may change in the rounds offset + k every, and then with this probability. */
struct reprice {
    int64_t every;
    int64_t offset;
    double probability;
};

#define REPRICE_FREELY ((struct reprice){1, 0, 1})

/* Over struct reprice. */
extern const struct key REPRICE_KEYS[];

static inline bool reprice_is_scheduled(const struct reprice *reprice, int64_t round)
{
    return reprice->every == 1 || round % reprice->every == reprice->offset;
}
