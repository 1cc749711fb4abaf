/* Bounds p . direction over all the price vectors seen, without reading them.
 *
 * A box around the prices does that, but far too loosely when they are nearly collinear, as in a
 * price cycle. So a second box can be laid along the data, in coordinates that decorrelate it. */
#pragma once

#include "common/math/cholesky.h"
#include "common/math/range.h"
#include "seller/estimator/history.h"

struct hull {
    size_t size;
    size_t count;          /* price vectors seen */
    struct range *upright; /* around p */
    size_t tilted_at;      /* the count when the frame was chosen; 0 if there is none */
    struct cholesky frame;
    struct range *tilted; /* around L^-1 p, for the frame's L */
    double *work;
};

void hull_init(struct hull *hull, struct arena *arena, size_t size);
void hull_clear(struct hull *hull);
void hull_add(struct hull *hull, const double *prices);

/* Lays the second box along a Hessian of the history. That reads the history, so it is only done
 * once the history has grown by half since the last time. */
void hull_tilt(struct hull *hull, const double *hessian, const struct history *history);

/* At least the largest |p . direction|. */
double hull_reach(const struct hull *hull, const double *direction);
