/* The paper's projection: the theta with |theta| <= B that minimises |g(theta_hat) - g(theta)| in
 * the V^-1 norm. Since g(theta_hat) = sum y p, that difference is the score S(theta), and the
 * objective is F = S' V^-1 S / 2.
 *
 * Like the estimator it keeps an anchor, takes one step on a quadratic model of F there, and reads
 * the history only when that step may be off by more than the tolerance. A round in which theta_hat
 * lies outside the ball costs O(N^3). */
#pragma once

#include "seller/estimator/estimator.h"

struct ball_projection;

/* `design` is V, which the caller keeps up to date. */
struct ball_projection *ball_projection_new(struct arena *arena, const struct estimator *estimator,
                                            const struct cholesky *design, double bound);

void ball_projection_observe(struct ball_projection *ball, const double *prices, double demand);

/* Projects the estimator's theta_hat. The result is valid until the next call on either. */
const double *ball_project(struct ball_projection *ball);
