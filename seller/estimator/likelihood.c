#include "seller/estimator/likelihood.h"

#include "common/math/vector.h"

void likelihood_init(struct likelihood *likelihood, struct arena *arena,
                     const struct family *family, double intercept, size_t size)
{
    *likelihood = (struct likelihood){.family = family,
                                      .intercept = intercept,
                                      .size = size,
                                      .centre = arena_doubles(arena, size),
                                      .precision = arena_doubles(arena, size),

                                      .history = {.seller_count = size, .arena = arena}};
    hull_init(&likelihood->hull, arena, size);
}

void likelihood_observe(struct likelihood *likelihood, const double *prices, double demand)
{
    if (likelihood->family->is_linear)
        return;
    hull_add(&likelihood->hull, prices);
    history_add(&likelihood->history, prices, demand);
}

void expansion_init(struct expansion *expansion, struct arena *arena, size_t size)
{
    *expansion = (struct expansion){.theta = arena_doubles(arena, size),
                                    .score = arena_doubles(arena, size),
                                    .hessian = arena_doubles(arena, size * size)};
}

void expansion_copy(struct expansion *to, const struct expansion *from, size_t size)
{
    to->indices = from->indices;
    vector_copy(size, to->theta, from->theta);
    vector_copy(size, to->score, from->score);
    vector_copy(size * size, to->hessian, from->hessian);
}

struct link_value expansion_observe(struct expansion *expansion,
                                    const struct likelihood *likelihood, const double *prices,
                                    double demand)
{
    size_t n = likelihood->size;
    double index = likelihood->intercept + vector_dot(n, expansion->theta, prices);
    struct link_value link = likelihood->family->link(index);
    expansion->indices = range_with(expansion->indices, index);
    vector_add(n, expansion->score, demand - link.mean, prices);
    matrix_add_outer(n, expansion->hessian, link.slope, prices);
    return link;
}

double expansion_bend(const struct expansion *expansion, const struct family *family, double margin)
{
    return family_bend_bound(family,
                             range_plus(expansion->indices, (struct range){-margin, margin}));
}

/* index = offset + p . theta, for each row of a block. */
static void block_index(const struct likelihood *likelihood, const struct history_block *block,
                        double offset, const double *theta, double *index)
{
    for (size_t row = 0; row < block->rows; row++)
        index[row] = offset;
    for (size_t j = 0; j < likelihood->size; j++)
        vector_add(block->rows, index, theta[j], block->prices[j]);
}

/* What each row of a block contributes at one theta. */
struct row_terms {
    double index[BLOCK_ROWS];
    double residual[BLOCK_ROWS]; /* y - mu, over the rounds of the row */
    double slope[BLOCK_ROWS];    /* mu', likewise */
    double bend[BLOCK_ROWS];
};

static void block_terms(const struct likelihood *likelihood, const struct history_block *block,
                        const double *theta, struct row_terms *terms)
{
    block_index(likelihood, block, likelihood->intercept, theta, terms->index);
    for (size_t row = 0; row < block->rows; row++) {
        struct link_value link = likelihood->family->link(terms->index[row]);
        terms->residual[row] = block->demand[row] - block->weight[row] * link.mean;
        terms->slope[row] = block->weight[row] * link.slope;
        terms->bend[row] = link.bend;
    }
}

/* Adds sum weight p p' to the upper triangle of a matrix. */
static void block_add_outer(size_t n, const struct history_block *block, const double *weight,
                            double *matrix)
{
    double weighted[BLOCK_ROWS];
    for (size_t j = 0; j < n; j++) {
        for (size_t row = 0; row < block->rows; row++)
            weighted[row] = weight[row] * block->prices[j][row];
        for (size_t k = j; k < n; k++)
            matrix[j * n + k] += vector_dot(block->rows, weighted, block->prices[k]);
    }
}

static void mirror_upper_triangle(size_t n, double *matrix)
{
    for (size_t j = 0; j < n; j++) {
        for (size_t k = 0; k < j; k++)
            matrix[j * n + k] = matrix[k * n + j];
    }
}

static double penalty_score(const struct likelihood *likelihood, const double *theta, size_t j)
{
    return likelihood->precision[j] * (likelihood->centre[j] - theta[j]);
}

void expansion_fade(struct expansion *expansion, const struct likelihood *likelihood, double factor)
{
    size_t n = likelihood->size;
    vector_scale(n, expansion->score, factor);
    vector_scale(n * n, expansion->hessian, factor);
    for (size_t j = 0; j < n; j++) {
        expansion->score[j] += (1 - factor) * penalty_score(likelihood, expansion->theta, j);
        expansion->hessian[j * n + j] += (1 - factor) * likelihood->precision[j];
    }
}

void likelihood_expand(const struct likelihood *likelihood, struct expansion *expansion)
{
    size_t n = likelihood->size;
    vector_clear(n * n, expansion->hessian);
    expansion->indices = RANGE_EMPTY;
    for (size_t j = 0; j < n; j++) {
        expansion->score[j] = penalty_score(likelihood, expansion->theta, j);
        expansion->hessian[j * n + j] = likelihood->precision[j];
    }
    for (const struct history_block *block = likelihood->history.first; block;
         block = block->next) {
        struct row_terms terms;
        block_terms(likelihood, block, expansion->theta, &terms);
        for (size_t j = 0; j < n; j++)
            expansion->score[j] += vector_dot(block->rows, terms.residual, block->prices[j]);
        block_add_outer(n, block, terms.slope, expansion->hessian);
        for (size_t row = 0; row < block->rows; row++)
            expansion->indices = range_with(expansion->indices, terms.index[row]);
    }
    mirror_upper_triangle(n, expansion->hessian);
}

double likelihood_exact_reach(const struct likelihood *likelihood, const double *direction)
{
    double reach = 0;
    for (const struct history_block *block = likelihood->history.first; block;
         block = block->next) {
        double move[BLOCK_ROWS];
        block_index(likelihood, block, 0, direction, move);
        for (size_t row = 0; row < block->rows; row++)
            reach = greatest(reach, fabs(move[row]));
    }
    return reach;
}

double likelihood_slope(const struct likelihood *likelihood, const double *theta,
                        const double *direction)
{
    double slope = 0;
    for (size_t j = 0; j < likelihood->size; j++)
        slope += penalty_score(likelihood, theta, j) * direction[j];
    for (const struct history_block *block = likelihood->history.first; block;
         block = block->next) {
        struct row_terms terms;
        double move[BLOCK_ROWS];
        block_terms(likelihood, block, theta, &terms);
        block_index(likelihood, block, 0, direction, move);
        slope += vector_dot(block->rows, terms.residual, move);
    }
    return slope;
}

void likelihood_hessian_change(const struct likelihood *likelihood, const double *theta,
                               const double *direction, double *change)
{
    size_t n = likelihood->size;
    vector_clear(n * n, change);
    for (const struct history_block *block = likelihood->history.first; block;
         block = block->next) {
        struct row_terms terms;
        double weight[BLOCK_ROWS];
        block_terms(likelihood, block, theta, &terms);
        block_index(likelihood, block, 0, direction, weight);
        for (size_t row = 0; row < block->rows; row++)
            weight[row] *= terms.slope[row] * terms.bend[row];
        block_add_outer(n, block, weight, change);
    }
    mirror_upper_triangle(n, change);
}
