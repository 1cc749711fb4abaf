/* A run's digest: BLAKE2b-256 of each round's price and demand, seat by seat, as little-endian
 * doubles. */
#pragma once

#include "common/base/memory.h"

struct digest {
    char text[65];
};

struct digester;

struct digester *digester_new(struct arena *arena, size_t width);

/* Both are by seat, then lane. */
void digester_add(struct digester *digester, size_t seat_count, const double *prices,
                  const double *demands);

/* Of all that has been added so far. */
struct digest digester_read(const struct digester *digester, size_t lane);
