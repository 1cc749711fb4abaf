#include "seller/learning/estimator/history.h"

#include "common/math/range.h"
#include "common/math/vector.h"

enum {
    MERGE_WINDOW = 4
};

UNROLLABLE bool row_has_features(const struct history_block *block, size_t row, size_t size,
                                 const double *features, size_t stride)
{
    for (size_t j = 0; j < size; j++) {
        if (bits_of(block->features[j][row]) != bits_of(features[j * stride]))
            return false;
    }
    return true;
}

static struct history_block *add_block(struct history *history)
{
    size_t size = sizeof(struct history_block) + history->size * sizeof(block_column);
    struct history_block *block = history->spare;
    if (block) {
        history->spare = block->next;
        memset(block, 0, size);
    } else {
        block = arena_aligned(history->arena, size);
    }
    if (history->last)
        history->last->next = block;
    else
        history->first = block;
    history->last = block;
    history->block_count++;
    return block;
}

UNROLLABLE void add(struct history *history, size_t n, const double *features, size_t stride,
                    double rounds, double demand)
{
    struct history_block *block = history->last;
    size_t end = block ? block->rows : 0;
    history->count++;
    for (size_t row = end > MERGE_WINDOW ? end - MERGE_WINDOW : 0; row < end; row++) {
        if (row_has_features(block, row, n, features, stride)) {
            block->weight[row] += rounds;
            block->demand[row] += demand;
            return;
        }
    }
    if (!block || end == BLOCK_ROWS)
        block = add_block(history);
    size_t row = block->rows++;
    block->weight[row] = rounds;
    block->demand[row] = demand;
    for (size_t j = 0; j < n; j++)
        block->features[j][row] = features[j * stride];
    /* Many learners' columns are more streams than the processor follows by itself. */
    for (size_t j = 0; row % 8 == 0 && row + 8 < BLOCK_ROWS && j < n + 2; j++)
        __builtin_prefetch((char *)block + offsetof(struct history_block, weight) +
                               (row + 8) * sizeof(double) + j * sizeof(block_column),
                           1);
}

void history_add(struct history *history, const double *features, size_t stride, double rounds,
                 double demand)
{
    WITH_SIZE(history->size, add(history, n, features, stride, rounds, demand));
}

static void drop_first_block(struct history *history)
{
    struct history_block *block = history->first;
    history->first = block->next;
    history->block_count--;
    block->next = history->spare;
    history->spare = block;
}

void history_clear(struct history *history)
{
    while (history->first)
        drop_first_block(history);
    history->last = NULL;
    history->count = 0;
}

void history_row(const struct history_block *block, size_t row, size_t size, double *features)
{
    for (size_t j = 0; j < size; j++)
        features[j] = block->features[j][row];
}

static bool has_vanished(const struct history_block *block)
{
    double heaviest = 0;
    for (size_t row = 0; row < block->rows; row++)
        heaviest = greatest(heaviest, block->weight[row]);
    return heaviest < 1e-8;
}

void history_fade(struct history *history, double factor)
{
    for (struct history_block *block = history->first; block; block = block->next) {
        vector_scale(BLOCK_ROWS, block->weight, factor);
        vector_scale(BLOCK_ROWS, block->demand, factor);
    }
    while (history->first && history->first != history->last && has_vanished(history->first))
        drop_first_block(history);
}
