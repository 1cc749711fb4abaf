/* Bounds x . direction over all the feature vectors x seen, without reading them.
 *
 * A box around them does that, but far too loosely when they are nearly collinear, as in a price
 * cycle. So a second box can be laid along the data, in coordinates that decorrelate it. */
#pragma once

#include "common/math/ldl.h"
#include "common/math/range.h"
#include "seller/learning/estimator/history.h"

struct hull {
    size_t size;
    real_range *upright; /* around x */
    real *is_tilted;     /* 1 once there is a frame */
    size_t tilted_at;    /* the history's count when it was chosen */
    struct cholesky frame;
    real_range *tilted; /* around L^-1 x, for the frame's L */
    real *work;
};

void hull_init(struct hull *hull, struct arena *arena, size_t size);
void hull_clear(struct hull *hull);

/* Lays the second box along a Hessian of the history. That reads the history, so it is only done
 * once the history has grown by half since the last time. */
void hull_tilt(struct hull *hull, const double *hessian, const struct history *history);

/* The rest are for laned code too, and `n` is the hull's size. */

UNROLLABLE void hull_add(struct hull *hull, size_t n, const real *features, mask where)
{
    for (size_t j = 0; j < n; j++)
        lanes_widen(&hull->upright[j], features[j], where);
    if (!lanes_where(*hull->is_tilted > 0))
        return;
    vector_copy(n, hull->work, features);
    ldl_forward(&hull->frame, n, hull->work);
    for (size_t j = 0; j < n; j++)
        lanes_widen(&hull->tilted[j], hull->work[j], where);
}

UNROLLABLE real hull_box_reach(size_t n, const real_range *box, const real *direction)
{
    real_range span = {splat(0), splat(0)};
    for (size_t j = 0; j < n; j++) {
        span.low += lanes_least(box[j].low * direction[j], box[j].high * direction[j]);
        span.high += lanes_greatest(box[j].low * direction[j], box[j].high * direction[j]);
    }
    return lanes_greatest(-span.low, span.high);
}

/* At least the largest |x . direction|. */
UNROLLABLE real hull_reach(const struct hull *hull, size_t n, const real *direction)
{
    real reach = hull_box_reach(n, hull->upright, direction);
    mask is_tilted = *hull->is_tilted > 0;
    if (!lanes_where(is_tilted))
        return reach;
    ldl_transpose_apply(&hull->frame, n, hull->work, direction);
    return pick(is_tilted, lanes_least(hull_box_reach(n, hull->tilted, hull->work), reach), reach);
}
