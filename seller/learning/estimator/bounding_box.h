/* Bounds x . direction over all the feature vectors x seen, without reading them.
 *
 * A box around them does that, but far too loosely when they are nearly collinear, as in a price
 * cycle. So a second box can be laid along the data, in coordinates that decorrelate it. */
#pragma once

#include "common/math/ldl.h"
#include "common/math/range.h"
#include "seller/learning/estimator/history.h"

struct bounding_box {
    size_t size;
    real_range *upright; /* around x */
    real *is_tilted;     /* 1 once there is a frame */
    size_t tilted_at;    /* the history's count when it was chosen */
    struct cholesky frame;
    real_range *tilted; /* around L^-1 x, for the frame's L */
    real *work;
};

void bounding_box_init(struct bounding_box *bounding_box, struct arena *arena, size_t size);
void bounding_box_clear(struct bounding_box *bounding_box);

/* Lays the second box along a Hessian of the history. That reads the history, so it is only done
 * once the history has grown by half since the last time. */
void bounding_box_tilt(struct bounding_box *bounding_box, const double *hessian,
                       const struct history *history);

/* The rest are for laned code too, and `n` is the bounding box's size. */

UNROLLABLE void bounding_box_add(struct bounding_box *bounding_box, size_t n, const real *features,
                                 mask where)
{
    for (size_t j = 0; j < n; j++)
        lanes_widen(&bounding_box->upright[j], features[j], where);
    if (!lanes_where(*bounding_box->is_tilted > 0))
        return;
    vector_copy(n, bounding_box->work, features);
    ldl_forward(&bounding_box->frame, n, bounding_box->work);
    for (size_t j = 0; j < n; j++)
        lanes_widen(&bounding_box->tilted[j], bounding_box->work[j], where);
}

UNROLLABLE real bounding_box_plain_reach(size_t n, const real_range *box, const real *direction)
{
    real_range span = {splat(0), splat(0)};
    for (size_t j = 0; j < n; j++) {
        span.low += lanes_least(box[j].low * direction[j], box[j].high * direction[j]);
        span.high += lanes_greatest(box[j].low * direction[j], box[j].high * direction[j]);
    }
    return lanes_greatest(-span.low, span.high);
}

/* At least the largest |x . direction|. */
UNROLLABLE real bounding_box_reach(const struct bounding_box *bounding_box, size_t n,
                                   const real *direction)
{
    real reach = bounding_box_plain_reach(n, bounding_box->upright, direction);
    mask is_tilted = *bounding_box->is_tilted > 0;
    if (!lanes_where(is_tilted))
        return reach;
    ldl_transpose_apply(&bounding_box->frame, n, bounding_box->work, direction);
    return pick(
        is_tilted,
        lanes_least(bounding_box_plain_reach(n, bounding_box->tilted, bounding_box->work), reach),
        reach);
}
