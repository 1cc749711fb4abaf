#include "seller/learning/estimator/compression.h"

#include "common/math/vector.h"

enum {
    LEAST_BLOCKS = 4,         /* a shorter history is cheap enough as it is */
    HIGH_LEVERAGE_ONE_IN = 4, /* rows, at most */
};

/* As multiples of the greatest recent leverage: what has high leverage, and what is worth
 * compressing for. */
static const double HIGH_LEVERAGE = 3;
static const double OUTSTANDING = 12;

void compression_init(struct compression *compression, const struct likelihood *whole)
{
    struct arena *arena = whole->history.arena;
    size_t n = whole->size;
    likelihood_init(&compression->likelihood, arena, whole->family, whole->intercept, n);
    compression->likelihood.bulk = &compression->bulk;
    expansion_init(&compression->bulk, arena, n);
    compression->whitening = arena_doubles(arena, n * n);
    compression->metric = arena_doubles(arena, n * n);
    compression->high_leverage_square = arena_doubles(arena, 1);
    compression->bulk_square = arena_doubles(arena, 1);
    compression->work = arena_doubles(arena, n);
}

static void square_leverages(const struct compression *compression,
                             const struct history_block *block, double *squares)
{
    size_t n = compression->likelihood.size;
    vector_clear(BLOCK_ROWS, squares);
    for (size_t j = 0; j < n; j++) {
        block_column part;
        kernels.index(BLOCK_ROWS, j + 1, block->features, compression->whitening + j * n, 0, part);
        for (size_t row = 0; row < BLOCK_ROWS; row++)
            squares[row] += part[row] * part[row];
    }
}

/* Over the last two blocks. */
static double greatest_recent_square(const struct compression *compression,
                                     const struct history *history)
{
    double ends[] = {0, 0};
    for (const struct history_block *block = history->first; block; block = block->next) {
        if (block->next && block->next != history->last)
            continue;
        block_column squares;
        square_leverages(compression, block, squares);
        kernels.extremes(block->rows, squares, ends);
    }
    return ends[1];
}

static void count_in_bulk(struct compression *compression, double square, double index)
{
    *compression->bulk_square = greatest(*compression->bulk_square, square);
    *compression->bulk.indices = range_with(*compression->bulk.indices, index);
}

static void take_out_of_bulk(struct compression *compression, const struct history_block *block,
                             size_t row, double index)
{
    struct likelihood *high_leverage = &compression->likelihood;
    double *features = compression->work;
    history_row(block, row, high_leverage->size, features);
    likelihood_add(high_leverage, features, block->weight[row], block->demand[row]);
    struct link_value link = high_leverage->family->link(index);
    expansion_add(&compression->bulk, high_leverage->size, features,
                  block->weight[row] * link.mean - block->demand[row],
                  -block->weight[row] * link.slope);
}

bool compression_is_too_long(const struct compression *compression, const struct history *whole)
{
    return compression->likelihood.history.block_count * HIGH_LEVERAGE_ONE_IN > whole->block_count;
}

/* Returns the greatest squared leverage, or 0 if too many rows have high leverage. */
static double sort_rows(struct compression *compression, const struct history *history)
{
    struct likelihood *high_leverage = &compression->likelihood;
    double highest = 0;
    for (const struct history_block *block = history->first; block; block = block->next) {
        block_column squares;
        block_column indices;
        square_leverages(compression, block, squares);
        kernels.index(block->rows, high_leverage->size, block->features, compression->bulk.theta,
                      high_leverage->intercept, indices);
        for (size_t row = 0; row < block->rows; row++) {
            highest = greatest(highest, squares[row]);
            if (squares[row] > *compression->high_leverage_square)
                take_out_of_bulk(compression, block, row, indices[row]);
            else
                count_in_bulk(compression, squares[row], indices[row]);
        }
        if (compression_is_too_long(compression, history))
            return 0;
    }
    return highest;
}

bool compression_start(struct compression *compression, const struct likelihood *whole,
                       const struct expansion *exact, const struct cholesky *curvature,
                       double leverage)
{
    if (whole->history.block_count < LEAST_BLOCKS)
        return false;
    cholesky_whitening(curvature, compression->whitening);
    double recent = greatest_recent_square(compression, &whole->history);
    double outstanding = OUTSTANDING * OUTSTANDING * recent;
    if (!(leverage * leverage > outstanding))
        return false;

    history_clear(&compression->likelihood.history);
    bounding_box_clear(&compression->likelihood.bounding_box);
    expansion_copy(&compression->bulk, exact, whole->size);
    vector_copy(whole->size * whole->size, compression->metric, exact->hessian);
    *compression->bulk.indices = RANGE_EMPTY;
    *compression->bulk_square = 0;
    *compression->high_leverage_square = HIGH_LEVERAGE * HIGH_LEVERAGE * recent;
    return sort_rows(compression, &whole->history) > outstanding;
}
