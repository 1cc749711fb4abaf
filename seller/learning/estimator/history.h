/* A seller's observations, in blocks of columns so that a pass over them reads memory in order. */
#pragma once

#include "common/base/memory.h"
#include "common/kernels/kernels.h"

/* A row stands for all the rounds that were merged into it. Unused rows are zero. */
struct history_block {
    struct history_block *next;
    size_t rows;
    _Alignas(64) block_column weight; /* how many rounds */
    block_column demand;              /* their total demand */
    block_column features[];          /* a column a feature */
};

struct history {
    size_t size;
    size_t count; /* of calls to history_add */
    size_t block_count;
    struct history_block *first;
    struct history_block *last;
    struct history_block *spare; /* a list of those that have faded away */
    struct arena *arena;
};

/* Adds that many rounds at these features, which lie `stride` apart, with their total demand.
 * A round with the same features as one of the last few is merged into that row, so prices that
 * stand still or cycle between their bounds take no room and no time. */
void history_add(struct history *history, const double *features, size_t stride, double rounds,
                 double demand);

/* Keeps the blocks for use again. */
void history_clear(struct history *history);

/* Gathers the features of one row. */
void history_row(const struct history_block *block, size_t row, size_t size, double *features);

/* Multiplies every weight and demand, and lets go of blocks that have all but vanished. */
void history_fade(struct history *history, double factor);
