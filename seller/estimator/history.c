#include "seller/estimator/history.h"

#include "common/math/range.h"
#include "common/math/vector.h"

enum {
    MERGE_WINDOW = 4
};

static bool row_has_prices(const struct history_block *block, size_t row, size_t seller_count,
                           const double *prices)
{
    for (size_t j = 0; j < seller_count; j++) {
        if (block->prices[j][row] != prices[j])
            return false;
    }
    return true;
}

static struct history_block *add_block(struct history *history)
{
    size_t size = sizeof(struct history_block) + history->seller_count * sizeof(block_column);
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

void history_add(struct history *history, const double *prices, double rounds, double demand)
{
    struct history_block *block = history->last;
    for (size_t back = 1; block && back <= MERGE_WINDOW && back <= block->rows; back++) {
        size_t row = block->rows - back;
        if (row_has_prices(block, row, history->seller_count, prices)) {
            block->weight[row] += rounds;
            block->demand[row] += demand;
            return;
        }
    }
    if (!block || block->rows == BLOCK_ROWS)
        block = add_block(history);
    size_t row = block->rows++;
    block->weight[row] = rounds;
    block->demand[row] = demand;
    for (size_t j = 0; j < history->seller_count; j++)
        block->prices[j][row] = prices[j];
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
}

void history_row(const struct history_block *block, size_t row, size_t seller_count, double *prices)
{
    for (size_t j = 0; j < seller_count; j++)
        prices[j] = block->prices[j][row];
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
