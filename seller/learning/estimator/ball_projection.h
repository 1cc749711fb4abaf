/* The paper's matrix V, and its projection of theta_hat onto a ball, in all lanes. ball.h has the
 * method. */
#pragma once

#include "seller/learning/estimator/estimator.h"

struct ball_projection;

/* V starts as `diagonal` times the identity. */
struct ball_projection *ball_projection_new(struct arena *arena, const struct estimator *estimator,
                                            double diagonal, double bound);

/* As estimator_observe. V gains x x'. */
void ball_projection_observe(struct ball_projection *projection, const double *features,
                             const double *demand);

/* V, in all lanes. */
const struct cholesky *ball_projection_design(const struct ball_projection *projection);

/* Projects the estimator's theta_hat. The result is valid until the next call on either. */
const double *ball_project(struct ball_projection *projection);
