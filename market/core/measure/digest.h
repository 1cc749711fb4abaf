/* A run's digest: BLAKE2b-256 of each round's price and demand, seat by seat, as little-endian
 * doubles. */
#pragma once

#include "common/base/memory.h"
#include "common/kernels/lanes.h"

struct digest {
    char text[65];
};

struct digester;

struct digesting {
    struct digester *(*open)(struct arena *arena);
    /* Both are by seat, then lane. */
    void (*add)(struct digester *digester, size_t seat_count, const double *prices,
                const double *demands);
    /* Of all that has been added so far. */
    struct digest (*read)(const struct digester *digester, size_t lane);
};

extern const struct digesting VERSION_NAMES(digesting);
