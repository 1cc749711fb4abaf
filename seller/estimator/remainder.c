#include "seller/estimator/remainder.h"

#include "common/math/vector.h"

/* h m / 2, from the link at either end of the reach. */
static double weight_of(const struct family *family, double h, struct link_value low,
                        struct link_value high)
{
    double bend = greatest(fabs(low.bend), fabs(high.bend));
    return 0.5 * h * bend * family_slopes(family, low, high).high;
}

static struct link_value link_at(const struct block_links *links, size_t row)
{
    return (struct link_value){.slope = links->slope[row], .bend = links->bend[row]};
}

static void add_block(struct remainder *remainder, const struct history_block *block)
{
    const struct likelihood *likelihood = remainder->likelihood;
    size_t n = likelihood->size;
    block_column h = {0};
    block_column column;
    for (size_t j = 0; j < n; j++) {
        kernels.index(BLOCK_ROWS, j + 1, block->prices, remainder->whitening + j * n, 0, column);
        for (size_t row = 0; row < BLOCK_ROWS; row++)
            h[row] += column[row] * column[row];
    }
    struct block_links low;
    struct block_links high;
    kernels.index(BLOCK_ROWS, n, block->prices, remainder->anchor, likelihood->intercept, column);
    for (size_t row = 0; row < BLOCK_ROWS; row++) {
        h[row] = sqrt(h[row]);
        low.index[row] = column[row] - h[row] * remainder->radius;
        high.index[row] = column[row] + h[row] * remainder->radius;
    }
    family_link_block(likelihood->family, BLOCK_ROWS, &low);
    family_link_block(likelihood->family, BLOCK_ROWS, &high);
    for (size_t row = 0; row < BLOCK_ROWS; row++)
        column[row] = block->weight[row] * weight_of(likelihood->family, h[row], link_at(&low, row),
                                                     link_at(&high, row));
    kernels.gram(block->rows, n, block->prices, column, remainder->matrix);
}

void remainder_start(struct remainder *remainder, double radius)
{
    const struct history *history = &remainder->likelihood->history;
    size_t n = history->seller_count;
    if (!remainder->matrix) {
        remainder->matrix = arena_doubles(history->arena, n * n);
        remainder->whitening = arena_doubles(history->arena, n * n);
        remainder->work = arena_doubles(history->arena, n);
    }
    remainder->radius = radius;
    cholesky_whitening(remainder->curvature, remainder->whitening);
    vector_clear(n * n, remainder->matrix);
    for (const struct history_block *block = history->first; block; block = block->next)
        add_block(remainder, block);
    matrix_mirror_upper_triangle(n, remainder->matrix);
}

void remainder_stop(struct remainder *remainder)
{
    remainder->radius = 0;
}

void remainder_observe(struct remainder *remainder, const double *prices)
{
    if (remainder->radius == 0)
        return;
    const struct likelihood *likelihood = remainder->likelihood;
    const struct family *family = likelihood->family;
    size_t n = likelihood->size;
    vector_copy(n, remainder->work, prices);
    cholesky_forward(remainder->curvature, remainder->work);
    double h = sqrt(cholesky_inner(remainder->curvature, remainder->work, remainder->work));
    double index = likelihood->intercept + vector_dot(n, remainder->anchor, prices);
    double reach = h * remainder->radius;
    double weight = weight_of(family, h, family->link(index - reach), family->link(index + reach));
    matrix_add_outer(n, remainder->matrix, weight, prices);
}

double remainder_after(const struct remainder *remainder, const double *step, double length)
{
    if (length >= remainder->radius)
        return INFINITY;
    return fabs(matrix_form(remainder->likelihood->size, remainder->matrix, step));
}
