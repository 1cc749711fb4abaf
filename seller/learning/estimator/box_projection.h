/* The point of a box nearest to theta_hat in the H norm.
 *
 * An active-set method that keeps, from round to round, which coordinates sit on a side and the
 * factor of H over the others. The set seldom changes, so a round costs O(N^2). */
#pragma once

#include "seller/learning/estimator/estimator.h"

struct box_projection;

/* `box` has a side for each feature. */
struct box_projection *box_projection_new(struct arena *arena, const struct estimator *estimator,
                                          const struct range *box);

/* Call after each estimator_observe, with the same features. */
void box_projection_observe(struct box_projection *projection, const double *features);

/* Both are by entry, then lane. The result is valid until the next call on the projection or its
 * estimator. */
const double *box_project(struct box_projection *projection, const double *theta);
