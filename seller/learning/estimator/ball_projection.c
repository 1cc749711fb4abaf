#include "seller/learning/estimator/ball_projection.h"

#include "seller/learning/estimator/ball.h"
#include "seller/learning/estimator/running.h"

struct ball_projection {
    const struct estimator *estimator;
    struct cholesky design;
    struct lane_transfer lane_transfer;
    struct ball *balls; /* by lane */
    unsigned curved;    /* a bit for each of them whose anchor must follow the rounds */
    double *lane_features;
    double *result;
};

struct ball_projection *ball_projection_new(struct arena *arena, const struct estimator *estimator,
                                            double diagonal, double bound)
{
    size_t n = estimator->likelihood.size;
    size_t width = estimator->width;
    struct ball_projection *projection = arena_new(arena, 1, sizeof *projection);
    struct cholesky *designs = arena_new(arena, width, sizeof *designs);
    *projection = (struct ball_projection){
        .estimator = estimator,
        .lane_transfer = {&projection->design, designs, sizeof *designs, width, .arena = arena},
        .balls = arena_new(arena, width, sizeof(struct ball)),
        .lane_features = arena_doubles(arena, n),
        .result = arena_lanes(arena, n, width)};
    for (size_t lane = 0; lane < width; lane++) {
        cholesky_init(&designs[lane], arena, n, diagonal);
        projection->balls[lane] =
            (struct ball){&estimator->scalars[lane], &designs[lane], arena, n, .bound = bound};
    }
    projection->design = designs[0];
    if (width > 1)
        lane_transfer_add_factor(&projection->lane_transfer, &projection->design);
    return projection;
}

void ball_projection_observe(struct ball_projection *projection, const double *features,
                             const double *demand)
{
    size_t width = projection->estimator->width;
    AT_WIDTH(running, width)->add_outer(&projection->design, features);
    FOR_LANES (lane, projection->curved) {
        lane_take(projection->design.size, projection->lane_features, features, width, lane);
        ball_observe(&projection->balls[lane], projection->lane_features, demand[lane]);
    }
}

const struct cholesky *ball_projection_design(const struct ball_projection *projection)
{
    return &projection->design;
}

const double *ball_project(struct ball_projection *projection)
{
    const struct estimator *estimator = projection->estimator;
    size_t n = projection->design.size;
    size_t width = estimator->width;
    unsigned outside =
        AT_WIDTH(running, width)->outside_ball(n, projection->balls->bound, estimator->theta_hat);
    if (!outside)
        return estimator->theta_hat;
    projection->curved |= estimator->likelihood.family->is_linear ? 0 : outside;
    lanes_copy(n, projection->result, estimator->theta_hat, width);
    FOR_LANES (lane, outside) {
        estimator_scalar(estimator, lane);
        lane_transfer_gather(&projection->lane_transfer, lane,
                             projection->lane_transfer.part_count);
        lane_put(n, projection->result, ball_nearest(&projection->balls[lane]), width, lane);
    }
    return projection->result;
}
