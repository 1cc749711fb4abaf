/* Laned. */
#include "seller/learning/estimator/running.h"

#include "seller/learning/estimator/accuracy.h"

/* Each entry gains its rounds in their order, and so has the bits of a single run. */
UNROLLABLE void add_outer_products(size_t n, real *restrict hessian, size_t count,
                                   const real *restrict x)
{
    for (size_t i = 0; i < n; i++) {
        for (size_t k = i; k < n; k++) {
            real sum = hessian[i * n + k];
#pragma GCC unroll 8
            for (size_t round = 0; round < count; round++)
                sum += x[round * n + i] * x[round * n + k];
            hessian[i * n + k] = sum;
        }
    }
}

static void add_deferred(const struct estimator *estimator)
{
    size_t n = estimator->likelihood.size;
    const real *x = estimator->deferred;
    if (*estimator->deferred_count == DEFERRED_LIMIT) {
        add_outer_products(n, estimator->anchor.hessian, DEFERRED_LIMIT, x);
    } else {
        for (size_t round = 0; round < *estimator->deferred_count; round++)
            add_outer_products(n, estimator->anchor.hessian, 1, x + round * n);
    }
    *estimator->deferred_count = 0;
}

UNROLLABLE void add_to_anchor(struct estimator *estimator, size_t n, const real *x, real residual,
                              real slope)
{
    if (n >= KERNEL_THRESHOLD && estimator_keeps_triangle(estimator)) {
        vector_add(n, estimator->anchor.score, residual, x);
        vector_copy(n, estimator->deferred + (*estimator->deferred_count)++ * n, x);
        if (*estimator->deferred_count == DEFERRED_LIMIT)
            add_deferred(estimator);
    } else {
        expansion_add(&estimator->anchor, n, x, residual, slope);
    }
    ldl_update(&estimator->curvature, n, slope, x);
    *estimator->weight = slope;
}

/* A round that is not high-leverage joins the bulk, and reaches the anchor through the bulk's
 * expansion. */
UNROLLABLE unsigned observe_compressed(struct estimator *estimator, size_t n, const real *x,
                                       real demand)
{
    struct compression *compression = &estimator->compression;
    double intercept = estimator->likelihood.intercept;
    matrix_apply(n, compression->work, compression->whitening, x);
    real square = vector_dot(n, compression->work, compression->work);
    mask is_high_leverage =
        (*estimator->is_compressed > 0) & (square > *compression->high_leverage_square);
    mask in_bulk = (*estimator->is_compressed > 0) & lanes_not(is_high_leverage);

    real anchored = vector_dot(n, estimator->anchor.theta, x);
    real taken_at = pick(in_bulk, vector_dot(n, compression->bulk.theta, x), anchored);
    struct link_value link = family_link(estimator->likelihood.family, intercept + taken_at);
    add_to_anchor(estimator, n, x, demand - link.mean - link.slope * (anchored - taken_at),
                  link.slope);
    lanes_widen(estimator->anchor.indices, intercept + anchored, lanes_not(in_bulk));

    expansion_add(&compression->bulk, n, x, pick(in_bulk, demand - link.mean, 0),
                  pick(in_bulk, link.slope, 0));
    lanes_widen(compression->bulk.indices, intercept + taken_at, in_bulk);
    *compression->bulk_square = lanes_greatest(*compression->bulk_square, pick(in_bulk, square, 0));
    if (lanes_where(is_high_leverage))
        bounding_box_add(&compression->likelihood.bounding_box, n, x, is_high_leverage);
    return lanes_where(is_high_leverage);
}

UNROLLABLE unsigned observe_sized(struct estimator *estimator, size_t n, const real *x, real demand)
{
    struct likelihood *likelihood = &estimator->likelihood;
    if (!likelihood->family->is_linear) {
        bounding_box_add(&likelihood->bounding_box, n, x, EVERY_LANE);
        if (lanes_where(*estimator->is_compressed > 0))
            return observe_compressed(estimator, n, x, demand);
    }
    real index = likelihood->intercept + vector_dot(n, estimator->anchor.theta, x);
    struct link_value link = family_link(likelihood->family, index);
    lanes_widen(estimator->anchor.indices, index, EVERY_LANE);
    add_to_anchor(estimator, n, x, demand - link.mean, link.slope);
    return 0;
}

static unsigned observe(struct estimator *estimator, const double *features, const double *demand)
{
    WITH_SIZE(estimator->likelihood.size,
              return observe_sized(estimator, n, (const real *)features, *(const real *)demand));
}

/* For linear demand the step is exact, so the anchor follows the estimate: recursive least squares.
 */
UNROLLABLE void follow_exactly(struct estimator *estimator, size_t n)
{
    real *score = estimator->anchor.score;
    ldl_solve(&estimator->curvature, n, score);
    for (size_t j = 0; j < n; j++) {
        estimator->anchor.theta[j] += score[j];
        estimator->theta_hat[j] = estimator->anchor.theta[j];
        score[j] = splat(0);
    }
}

UNROLLABLE unsigned update_sized(struct estimator *estimator, size_t n)
{
    if (estimator->likelihood.family->is_linear) {
        follow_exactly(estimator, n);
        return 0;
    }
    real length = newton_step(estimator, n);
    real reach = bounding_box_reach(&estimator->likelihood.bounding_box, n, estimator->step);
    vector_sum(n, estimator->theta_hat, estimator->anchor.theta, splat(1), estimator->step);
    mask is_compressed = *estimator->is_compressed > 0;
    mask is_stale = NO_LANE;
    if (lanes_where(is_compressed)) {
        const struct compression *compression = &estimator->compression;
        struct expansion_error expansion_error =
            compression_expansion_error(compression, n, estimator->theta_hat);
        is_stale = is_compressed &
                   lanes_not(is_accurate(estimator,
                                         pick(is_compressed, expansion_error.log_slope_change, 0),
                                         expansion_error.length));
        reach = pick(is_compressed,
                     bounding_box_reach(&compression->likelihood.bounding_box, n, estimator->step),
                     reach);
    }
    mask can_stand = is_accurate(estimator, log_slope_change_of(estimator, reach), length) &
                     (length < LONGEST_SOUND_STEP);
    return lanes_where(is_stale | lanes_not(can_stand));
}

static unsigned update(struct estimator *estimator)
{
    WITH_SIZE(estimator->likelihood.size, return update_sized(estimator, n));
}

static void add_outer(struct cholesky *factor, const double *x)
{
    WITH_SIZE(factor->size, ldl_update(factor, n, splat(1), (const real *)x));
}

static void colour(const struct cholesky *factor, double *draws)
{
    real *x = (real *)draws;
    size_t n = factor->size;
    for (size_t j = n; j-- > 0;)
        x[j] = x[j] * lanes_sqrt(factor->inverse_pivot[j]) -
               vector_dot(n - j - 1, ldl_column(factor, j) + j + 1, x + j + 1);
}

static unsigned outside_box(size_t n, const struct range *box, const double *theta)
{
    mask is_inside = EVERY_LANE;
    for (size_t j = 0; j < n; j++) {
        real entry = ((const real *)theta)[j];
        is_inside &= (entry >= box[j].low) & (entry <= box[j].high);
    }
    return lanes_where(lanes_not(is_inside));
}

static unsigned outside_ball(size_t n, double radius, const double *theta)
{
    real square = vector_dot(n, (const real *)theta, (const real *)theta);
    return lanes_where(lanes_not(square <= radius * radius));
}

static void link_block(const struct family *family, size_t rows, struct block_links *links)
{
    for (size_t row = 0; row < rows; row += (size_t)LINK_GROUP * LANES)
        family_laned(family)->link_group((real *)(links->index + row), (real *)(links->mean + row),
                                         (real *)(links->slope + row), (real *)(links->bend + row));
}

const struct running LANED(running) = {observe,     update,       add_outer,  colour,
                                       outside_box, outside_ball, link_block, add_deferred};
