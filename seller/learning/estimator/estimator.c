#include "seller/learning/estimator/estimator.h"

#include "seller/learning/estimator/refit.h"
#include "seller/learning/estimator/running.h"

static void init_scalar(struct estimator *scalar, const struct estimator_config *config,
                        struct arena *arena)
{
    size_t n = config->size;
    *scalar = (struct estimator){.width = 1,
                                 .scalars = scalar,
                                 .is_compressed = arena_doubles(arena, 1),
                                 .may_compress = config->allowed_error > 0,
                                 .allowed_error = config->allowed_error,
                                 .weight = arena_doubles(arena, 1),
                                 .theta_hat = arena_doubles(arena, n),
                                 .step = arena_doubles(arena, n),
                                 .trial = arena_doubles(arena, n)};
    likelihood_init(&scalar->likelihood, arena, config->family, config->intercept, n);
    vector_copy(n, scalar->likelihood.centre, config->centre);
    vector_copy(n, scalar->likelihood.precision, config->precision);
    if (!config->family->is_linear)
        compression_init(&scalar->compression, &scalar->likelihood);
    expansion_init(&scalar->anchor, arena, n);
    cholesky_init(&scalar->curvature, arena, n, 1);
    vector_copy(n, scalar->anchor.theta, config->centre);
    vector_copy(n, scalar->theta_hat, config->centre);
    refit_at_anchor(scalar);
}

static void carry_expansion(struct lane_transfer *lane_transfer, struct expansion *expansion,
                            size_t n)
{
    lane_transfer_add(lane_transfer, &expansion->hessian, n * n);
    lane_transfer_add(lane_transfer, &expansion->theta, n);
    lane_transfer_add(lane_transfer, &expansion->score, n);
    lane_transfer_add(lane_transfer, &expansion->indices, 2);
}

static void carry_bounding_box(struct lane_transfer *lane_transfer,
                               struct bounding_box *bounding_box)
{
    lane_transfer_add(lane_transfer, &bounding_box->upright, 2 * bounding_box->size);
    lane_transfer_add(lane_transfer, &bounding_box->is_tilted, 1);
    lane_transfer_add(lane_transfer, &bounding_box->tilted, 2 * bounding_box->size);
    lane_transfer_add_factor(lane_transfer, &bounding_box->frame);
    lane_transfer_add_scratch(lane_transfer, &bounding_box->work, bounding_box->size);
}

static void carry_compression(struct lane_transfer *lane_transfer, struct compression *compression,
                              size_t n)
{
    carry_bounding_box(lane_transfer, &compression->likelihood.bounding_box);
    carry_expansion(lane_transfer, &compression->bulk, n);
    lane_transfer_add(lane_transfer, &compression->whitening, n * n);
    lane_transfer_add(lane_transfer, &compression->metric, n * n);
    lane_transfer_add(lane_transfer, &compression->high_leverage_square, 1);
    lane_transfer_add(lane_transfer, &compression->bulk_square, 1);
    lane_transfer_add_scratch(lane_transfer, &compression->work, n);
}

void estimator_init(struct estimator *estimator, const struct estimator_config *config,
                    size_t width, struct arena *arena)
{
    size_t n = config->size;
    struct estimator *scalars = width == 1 ? estimator : arena_new(arena, width, sizeof *scalars);
    for (size_t lane = 0; lane < width; lane++)
        init_scalar(&scalars[lane], config, arena);
    if (width == 1)
        return;
    *estimator = scalars[0];
    estimator->width = width;
    if (estimator_keeps_triangle(estimator)) {
        estimator->deferred = arena_lanes(arena, DEFERRED_LIMIT * n, width);
        estimator->deferred_count = arena_new(arena, 1, sizeof(size_t));
    }
    struct lane_transfer *lane_transfer = &estimator->lane_transfer;
    *lane_transfer =
        (struct lane_transfer){estimator, scalars, sizeof *scalars, width, .arena = arena};
    carry_expansion(lane_transfer, &estimator->anchor, n); /* first, for estimator_hessian_of */
    lane_transfer_add_factor(lane_transfer, &estimator->curvature);
    lane_transfer_add(lane_transfer, &estimator->theta_hat, n);
    lane_transfer_add(lane_transfer, &estimator->is_compressed, 1);
    lane_transfer_add_scratch(lane_transfer, &estimator->weight, 1);
    lane_transfer_add_scratch(lane_transfer, &estimator->step, n);
    if (!config->family->is_linear) {
        carry_bounding_box(lane_transfer, &estimator->likelihood.bounding_box);
        carry_compression(lane_transfer, &estimator->compression, n);
    }
}

static const struct estimator *gather(const struct estimator *estimator, size_t lane,
                                      size_t part_count)
{
    const struct estimator *scalar = &estimator->scalars[lane];
    if (estimator_keeps_triangle(estimator))
        AT_WIDTH(running, estimator->width)->add_deferred(estimator);
    lane_transfer_gather(&estimator->lane_transfer, lane, part_count);
    if (estimator_keeps_triangle(estimator))
        matrix_mirror_upper_triangle(scalar->likelihood.size, scalar->anchor.hessian);
    return scalar;
}

const struct estimator *estimator_hessian_of(const struct estimator *estimator, size_t lane)
{
    return gather(estimator, lane, estimator->width > 1);
}

const struct estimator *estimator_scalar(const struct estimator *estimator, size_t lane)
{
    return gather(estimator, lane, estimator->lane_transfer.part_count);
}

void estimator_observe(struct estimator *estimator, const double *features, const double *demand)
{
    size_t width = estimator->width;
    unsigned high_leverage = AT_WIDTH(running, width)->observe(estimator, features, demand);
    if (estimator->likelihood.family->is_linear)
        return;
    for (size_t lane = 0; lane < width; lane++)
        history_add(&estimator->scalars[lane].likelihood.history, features + lane, width, 1,
                    demand[lane]);
    FOR_LANES (lane, high_leverage) {
        struct estimator *scalar = &estimator->scalars[lane];
        history_add(&scalar->compression.likelihood.history, features + lane, width, 1,
                    demand[lane]);
        if (compression_is_too_long(&scalar->compression, &scalar->likelihood.history))
            estimator->overgrown |= 1U << lane;
    }
}

void estimator_fade(struct estimator *estimator, size_t lane, double factor)
{
    estimator_scalar(estimator, lane);
    refit_fade(&estimator->scalars[lane], factor);
    lane_transfer_scatter(&estimator->lane_transfer, lane);
}

void estimator_clear(struct estimator *estimator, size_t lane)
{
    struct estimator *scalar = &estimator->scalars[lane];
    size_t n = scalar->likelihood.size;
    estimator_scalar(estimator, lane);
    *scalar->is_compressed = 0;
    history_clear(&scalar->likelihood.history);
    if (!scalar->likelihood.family->is_linear)
        bounding_box_clear(&scalar->likelihood.bounding_box);
    vector_clear(n, scalar->anchor.theta);
    vector_clear(n, scalar->likelihood.centre);
    for (size_t j = 0; j < n; j++)
        scalar->likelihood.precision[j] = FAINTEST_PRECISION;
    refit_at_anchor(scalar);
    lane_transfer_scatter(&estimator->lane_transfer, lane);
}

void estimator_update(struct estimator *estimator)
{
    unsigned in_doubt = AT_WIDTH(running, estimator->width)->update(estimator);
    FOR_LANES (lane, in_doubt | estimator->overgrown) {
        estimator_scalar(estimator, lane);
        refit_update(&estimator->scalars[lane]);
        lane_transfer_scatter(&estimator->lane_transfer, lane);
    }
    estimator->overgrown = 0;
}

const struct estimator *estimator_repenalise(struct estimator *estimator, size_t lane,
                                             const struct estimator_config *config)
{
    struct estimator *scalar = &estimator->scalars[lane];
    estimator_scalar(estimator, lane);
    scalar->may_compress = false;
    scalar->allowed_error = config->allowed_error;
    refit_penalty(scalar, config->centre, config->precision);
    if (config->family->is_linear)
        AT_WIDTH(running, 1)->update(scalar);
    else
        refit_update(scalar);
    lane_transfer_scatter(&estimator->lane_transfer, lane);
    return scalar;
}

void estimator_colour(const struct estimator *estimator, double *x)
{
    AT_WIDTH(running, estimator->width)->colour(&estimator->curvature, x);
}

double estimator_memory(const struct family *family, size_t size, int64_t rounds)
{
    double n = (double)size;
    double history = family->is_linear ? 0 : 1.25 * (double)rounds * (n + 2) + 5 * n * n;
    return (2 * n * n + history) * sizeof(double);
}
