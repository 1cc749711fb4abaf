/* The penalised log-likelihood of theta, and every pass over the history. */
#pragma once

#include "common/family/family.h"
#include "seller/estimator/hull.h"

struct likelihood {
    const struct family *family;
    double intercept;
    size_t size;    /* of theta: the number of sellers */
    double *centre; /* the penalty is sum precision (theta - centre)^2 / 2 */
    double *precision;
    const struct expansion *bulk; /* if set, takes the penalty's place; see abridgement.h */
    struct hull hull;
    struct history history; /* stays empty for the linear family, whose expansion is exact */
};

/* The likelihood to second order around one theta. */
struct expansion {
    double *theta;
    double *score;        /* sum (y - mu) p - precision (theta - centre) */
    double *hessian;      /* sum mu' p p' + precision, by rows */
    struct range indices; /* that theta gives to the prices seen */
};

/* The owner then fills in `centre` and `precision`. */
void likelihood_init(struct likelihood *likelihood, struct arena *arena,
                     const struct family *family, double intercept, size_t size);
void likelihood_observe(struct likelihood *likelihood, const double *prices, double demand);

void expansion_init(struct expansion *expansion, struct arena *arena, size_t size);
void expansion_copy(struct expansion *to, const struct expansion *from, size_t size);

/* score += residual p, and hessian += slope p p'. */
void expansion_add(struct expansion *expansion, size_t size, const double *prices, double residual,
                   double slope);

/* Adds one round to an expansion in O(N^2), and returns the link there. */
struct link_value expansion_observe(struct expansion *expansion,
                                    const struct likelihood *likelihood, const double *prices,
                                    double demand);

/* Multiplies the observations' part of an expansion. */
void expansion_fade(struct expansion *expansion, const struct likelihood *likelihood,
                    double factor);

/* A bound on |mu'' / mu'| within `margin` of the expansion's indices. */
double expansion_bend(const struct expansion *expansion, const struct family *family,
                      double margin);

/* The rest read the whole history. */

/* Recomputes the score and the Hessian at expansion->theta. */
void likelihood_expand(const struct likelihood *likelihood, struct expansion *expansion);

/* The largest |p . direction| over the prices themselves: tighter than hull_reach. */
double likelihood_exact_reach(const struct likelihood *likelihood, const double *direction);

/* score(theta) . direction */
double likelihood_slope(const struct likelihood *likelihood, const double *theta,
                        const double *direction);

/* change = sum mu'' (p . direction) p p': how the Hessian moves along `direction`. */
void likelihood_hessian_change(const struct likelihood *likelihood, const double *theta,
                               const double *direction, double *change);
