#include "seller/learning/estimator/likelihood.h"

#include "seller/learning/estimator/running.h"

void likelihood_init(struct likelihood *likelihood, struct arena *arena,
                     const struct family *family, double intercept, size_t size)
{
    *likelihood = (struct likelihood){.family = family,
                                      .intercept = intercept,
                                      .size = size,
                                      .centre = arena_doubles(arena, size),
                                      .precision = arena_doubles(arena, size),

                                      .history = {.size = size, .arena = arena}};
    if (!family->is_linear)
        bounding_box_init(&likelihood->bounding_box, arena, size);
}

void likelihood_add(struct likelihood *likelihood, const double *features, double rounds,
                    double demand)
{
    bounding_box_add(&likelihood->bounding_box, likelihood->size, features, true);
    history_add(&likelihood->history, features, 1, rounds, demand);
}

void expansion_init(struct expansion *expansion, struct arena *arena, size_t size)
{
    *expansion = (struct expansion){.theta = arena_doubles(arena, size),
                                    .score = arena_doubles(arena, size),
                                    .hessian = arena_doubles(arena, size * size),
                                    .indices = arena_new(arena, 1, sizeof *expansion->indices)};
}

void expansion_copy(struct expansion *to, const struct expansion *from, size_t size)
{
    *to->indices = *from->indices;
    vector_copy(size, to->theta, from->theta);
    vector_copy(size, to->score, from->score);
    vector_copy(size * size, to->hessian, from->hessian);
}

/* x . direction for each row of a block. */
static void block_move(const struct likelihood *likelihood, const struct history_block *block,
                       const double *direction, double *move)
{
    kernels.index(block->rows, likelihood->size, block->features, direction, 0, move);
}

/* What each row contributes at one theta: `mean` holds y - mu and `slope` holds mu', both summed
 * over the rounds of the row. */
static void block_links_at(const struct likelihood *likelihood, const struct history_block *block,
                           const double *theta, struct block_links *links)
{
    size_t rows = (block->rows + KERNEL_STRIDE - 1) / KERNEL_STRIDE * KERNEL_STRIDE;
    kernels.index(rows, likelihood->size, block->features, theta, likelihood->intercept,
                  links->index);
    AT_WIDTH(running, kernels.width)->link_block(likelihood->family, rows, links);
    kernels.weigh(rows, block->weight, block->demand, links);
}

static double penalty_score(const struct likelihood *likelihood, const double *theta, size_t j)
{
    const struct expansion *bulk = likelihood->bulk;
    if (!bulk)
        return likelihood->precision[j] * (likelihood->centre[j] - theta[j]);
    double score = bulk->score[j];
    for (size_t k = 0; k < likelihood->size; k++)
        score -= bulk->hessian[j * likelihood->size + k] * (theta[k] - bulk->theta[k]);
    return score;
}

static void expand_penalty(const struct likelihood *likelihood, struct expansion *expansion)
{
    size_t n = likelihood->size;
    for (size_t j = 0; j < n; j++)
        expansion->score[j] = penalty_score(likelihood, expansion->theta, j);
    if (likelihood->bulk) {
        vector_copy(n * n, expansion->hessian, likelihood->bulk->hessian);
        return;
    }
    vector_clear(n * n, expansion->hessian);
    for (size_t j = 0; j < n; j++)
        expansion->hessian[j * n + j] = likelihood->precision[j];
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
    expand_penalty(likelihood, expansion);
    double ends[] = {INFINITY, -INFINITY};
    for (const struct history_block *block = likelihood->history.first; block;
         block = block->next) {
        struct block_links links;
        block_links_at(likelihood, block, expansion->theta, &links);
        kernels.project(block->rows, n, block->features, links.mean, expansion->score);
        kernels.gram(block->rows, n, block->features, links.slope, expansion->hessian);
        if (likelihood->family->bend_growth > 0) /* otherwise no bound needs the indices */
            kernels.extremes(block->rows, links.index, ends);
    }
    *expansion->indices = (struct range){ends[0], ends[1]};
    matrix_mirror_upper_triangle(n, expansion->hessian);
}

double likelihood_exact_reach(const struct likelihood *likelihood, const double *direction)
{
    double ends[] = {0, 0};
    for (const struct history_block *block = likelihood->history.first; block;
         block = block->next) {
        double move[BLOCK_ROWS];
        block_move(likelihood, block, direction, move);
        kernels.extremes(block->rows, move, ends);
    }
    return greatest(-ends[0], ends[1]);
}

double likelihood_slope(const struct likelihood *likelihood, const double *theta,
                        const double *direction)
{
    double slope = 0;
    for (size_t j = 0; j < likelihood->size; j++)
        slope += penalty_score(likelihood, theta, j) * direction[j];
    for (const struct history_block *block = likelihood->history.first; block;
         block = block->next) {
        struct block_links links;
        double move[BLOCK_ROWS];
        block_links_at(likelihood, block, theta, &links);
        block_move(likelihood, block, direction, move);
        slope += vector_dot(block->rows, links.mean, move);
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
        struct block_links links;
        double weight[BLOCK_ROWS];
        block_links_at(likelihood, block, theta, &links);
        block_move(likelihood, block, direction, weight);
        for (size_t row = 0; row < block->rows; row++)
            weight[row] *= links.slope[row] * links.bend[row];
        kernels.gram(block->rows, n, block->features, weight, change);
    }
    matrix_mirror_upper_triangle(n, change);
}
