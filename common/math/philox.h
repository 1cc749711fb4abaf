/* Philox4x64-10 (Salmon, Moraes, Dror and Shaw, 2011) for a key in each lane. It gives the words
 * that Random123 gives for one. */
#pragma once

#include "common/kernels/lanes.h"
#include "common/math/random.h"

enum {
    BLOCK_ROUNDS = 4 /* of the game, which one block serves */
};

struct philox {
    /* Fills the stream's values with uniform draws, from its round `first` on. */
    void (*fill)(struct random_stream *stream);
};

extern const struct philox VERSION_NAMES(philox);

/* Strictly between 0 and 1. */
UNROLLABLE real philox_uniform(bits word)
{
    return real_of(word >> 12 | bits_of(splat(1))) - (1 - 0x1p-53);
}
