#include "seller/learning/estimator/abridgement.h"

#include "common/math/vector.h"

enum {
    LEAST_BLOCKS = 4, /* a shorter history is cheap enough as it is */
    ODD_ONE_IN = 4,   /* rows, at most */
};

/* As multiples of the greatest recent leverage: what is odd, and what is worth abridging for. */
static const double ODD = 3;
static const double OUTSTANDING = 12;

void abridgement_init(struct abridgement *abridgement, const struct likelihood *whole)
{
    struct arena *arena = whole->history.arena;
    size_t n = whole->size;
    likelihood_init(&abridgement->likelihood, arena, whole->family, whole->intercept, n);
    abridgement->likelihood.bulk = &abridgement->bulk;
    expansion_init(&abridgement->bulk, arena, n);
    abridgement->whitening = arena_doubles(arena, n * n);
    abridgement->metric = arena_doubles(arena, n * n);
    abridgement->odd_square = arena_doubles(arena, 1);
    abridgement->bulk_square = arena_doubles(arena, 1);
    abridgement->work = arena_doubles(arena, n);
}

static void square_leverages(const struct abridgement *abridgement,
                             const struct history_block *block, double *squares)
{
    size_t n = abridgement->likelihood.size;
    vector_clear(BLOCK_ROWS, squares);
    for (size_t j = 0; j < n; j++) {
        block_column part;
        kernels.index(BLOCK_ROWS, j + 1, block->features, abridgement->whitening + j * n, 0, part);
        for (size_t row = 0; row < BLOCK_ROWS; row++)
            squares[row] += part[row] * part[row];
    }
}

/* Over the last two blocks. */
static double greatest_recent_square(const struct abridgement *abridgement,
                                     const struct history *history)
{
    double ends[] = {0, 0};
    for (const struct history_block *block = history->first; block; block = block->next) {
        if (block->next && block->next != history->last)
            continue;
        block_column squares;
        square_leverages(abridgement, block, squares);
        kernels.extremes(block->rows, squares, ends);
    }
    return ends[1];
}

static void count_in_bulk(struct abridgement *abridgement, double square, double index)
{
    *abridgement->bulk_square = greatest(*abridgement->bulk_square, square);
    *abridgement->bulk.indices = range_with(*abridgement->bulk.indices, index);
}

static void take_out_of_bulk(struct abridgement *abridgement, const struct history_block *block,
                             size_t row, double index)
{
    struct likelihood *odd = &abridgement->likelihood;
    double *features = abridgement->work;
    history_row(block, row, odd->size, features);
    likelihood_add(odd, features, block->weight[row], block->demand[row]);
    struct link_value link = odd->family->link(index);
    expansion_add(&abridgement->bulk, odd->size, features,
                  block->weight[row] * link.mean - block->demand[row],
                  -block->weight[row] * link.slope);
}

bool abridgement_is_too_long(const struct abridgement *abridgement, const struct history *whole)
{
    return abridgement->likelihood.history.block_count * ODD_ONE_IN > whole->block_count;
}

/* Returns the greatest squared leverage, or 0 if too many rows are odd. */
static double sort_rows(struct abridgement *abridgement, const struct history *history)
{
    struct likelihood *odd = &abridgement->likelihood;
    double highest = 0;
    for (const struct history_block *block = history->first; block; block = block->next) {
        block_column squares;
        block_column indices;
        square_leverages(abridgement, block, squares);
        kernels.index(block->rows, odd->size, block->features, abridgement->bulk.theta,
                      odd->intercept, indices);
        for (size_t row = 0; row < block->rows; row++) {
            highest = greatest(highest, squares[row]);
            if (squares[row] > *abridgement->odd_square)
                take_out_of_bulk(abridgement, block, row, indices[row]);
            else
                count_in_bulk(abridgement, squares[row], indices[row]);
        }
        if (abridgement_is_too_long(abridgement, history))
            return 0;
    }
    return highest;
}

bool abridgement_start(struct abridgement *abridgement, const struct likelihood *whole,
                       const struct expansion *exact, const struct cholesky *curvature,
                       double leverage)
{
    if (whole->history.block_count < LEAST_BLOCKS)
        return false;
    cholesky_whitening(curvature, abridgement->whitening);
    double recent = greatest_recent_square(abridgement, &whole->history);
    double outstanding = OUTSTANDING * OUTSTANDING * recent;
    if (!(leverage * leverage > outstanding))
        return false;

    history_clear(&abridgement->likelihood.history);
    hull_clear(&abridgement->likelihood.hull);
    expansion_copy(&abridgement->bulk, exact, whole->size);
    vector_copy(whole->size * whole->size, abridgement->metric, exact->hessian);
    *abridgement->bulk.indices = RANGE_EMPTY;
    *abridgement->bulk_square = 0;
    *abridgement->odd_square = ODD * ODD * recent;
    return sort_rows(abridgement, &whole->history) > outstanding;
}
