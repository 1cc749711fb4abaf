/* The penalised log-likelihood of theta, and every pass over the history. Mean demand is
 * mu(intercept + theta . x), and the features x are whatever the policy makes of a round. */
#pragma once

#include "common/family/family.h"
#include "seller/learning/estimator/bounding_box.h"

struct likelihood {
    const struct family *family;
    double intercept;
    size_t size;    /* of theta: the number of features */
    double *centre; /* the penalty is sum precision (theta - centre)^2 / 2 */
    double *precision;
    const struct expansion *bulk; /* if set, takes the penalty's place; see compression.h */
    struct bounding_box bounding_box;
    struct history history; /* stays empty for the linear family, whose expansion is exact */
};

/* The likelihood to second order around one theta. */
struct expansion {
    real *theta;
    real *score;         /* sum (y - mu) x - precision (theta - centre) */
    real *hessian;       /* sum mu' x x' + precision, by rows */
    real_range *indices; /* that theta gives to the features seen, if the family has bend_growth */
};

/* The owner then fills in `centre` and `precision`. */
void likelihood_init(struct likelihood *likelihood, struct arena *arena,
                     const struct family *family, double intercept, size_t size);

/* Adds that many rounds at these features, with their total demand. */
void likelihood_add(struct likelihood *likelihood, const double *features, double rounds,
                    double demand);

void expansion_init(struct expansion *expansion, struct arena *arena, size_t size);
void expansion_copy(struct expansion *to, const struct expansion *from, size_t size);

/* score += residual x, and hessian += slope x x'. */
UNROLLABLE void expansion_add(struct expansion *expansion, size_t n, const real *features,
                              real residual, real slope)
{
    vector_add(n, expansion->score, residual, features);
    matrix_add_outer(n, expansion->hessian, slope, features);
}

/* Multiplies the observations' part of an expansion. */
void expansion_fade(struct expansion *expansion, const struct likelihood *likelihood,
                    double factor);

/* The rest read the whole history. */

/* Recomputes the score and the Hessian at expansion->theta. */
void likelihood_expand(const struct likelihood *likelihood, struct expansion *expansion);

/* The largest |x . direction| over the history itself: tighter than bounding_box_reach. */
double likelihood_exact_reach(const struct likelihood *likelihood, const double *direction);

/* score(theta) . direction */
double likelihood_slope(const struct likelihood *likelihood, const double *theta,
                        const double *direction);

/* change = sum mu'' (x . direction) x x': how the Hessian moves along `direction`. */
void likelihood_hessian_change(const struct likelihood *likelihood, const double *theta,
                               const double *direction, double *change);
