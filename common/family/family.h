/* Demand families. Mean demand is mu(u) at the index u = intercept + theta . prices.
 * A new family is one laned file that defines a struct family, and one line in family.c. Its mu
 * must increase and mu' must be log-concave, with its peak, if any, at u = 0: the bounds rely on
 * it. */
#pragma once

#include "common/kernels/kernels.h"
#include "common/math/range.h"

struct link_value {
    real mean;  /* mu */
    real slope; /* mu' */
    real bend;  /* mu'' / mu', which never rises with u */
};

enum {
    LINK_GROUP = 4
};

struct family {
    const char *name;
    const struct family *versions[3]; /* by width; only the narrowest stands for the family */
    bool is_linear;                   /* mu(u) = u, and the spread is a standard deviation */
    bool has_dispersion;              /* the spread is the ratio of variance to mean */
    bool is_joint;                 /* all sellers share its buyers, and no single index fits it */
    bool is_noiseless;             /* its draw is the mean */
    bool favours_cheapest;         /* so that demand jumps where two prices cross */
    const struct family *stand_in; /* of a joint family: what a learner may take it for, or NULL */
    struct range support;          /* the demands that can occur */
    double peak_slope;             /* the greatest mu' anywhere; infinite if there is none */
    double bend_limit;             /* |bend| is at most bend_limit + bend_growth |u| */
    double bend_growth;
    double binary_dispersion; /* of a bounded family: mu (1 - mu) / mu', or near it */
    double fourth_dip;        /* the most by which mu's fourth derivative falls below 0 */
    struct link_value (*link)(real index);
    /* The same for LINK_GROUP indices, whose steps then overlap. Written by DEFINE_LINK_GROUP. */
    void (*link_group)(const real *index, real *mean, real *slope, real *bend);
    /* The x that maximises x mu(index_at_cost - x). The best price is cost + x / beta. */
    real (*best_markup)(real index_at_cost);
    /* Demand, as an increasing function of the shock. That is a standard normal draw for the linear
     * family, and for the others a uniform one. */
    real (*draw)(real mean, real spread, real shock);
};

extern const struct family VERSION_NAMES(family_linear);
extern const struct family VERSION_NAMES(family_logistic);
extern const struct family VERSION_NAMES(family_probit);
extern const struct family VERSION_NAMES(family_poisson);

/* The joint families. Their means come from market/core/models. */
extern const struct family VERSION_NAMES(family_choice);
extern const struct family VERSION_NAMES(family_cheapest);
extern const struct family VERSION_NAMES(family_segments);

/* Both end with NULL. The first has the single-index families. */
extern const struct family *const FAMILIES[];
extern const struct family *const JOINT_FAMILIES[];

/* Among the single-index families, and among all. */
const struct family *family_find(const char *name, struct error *error);
const struct family *family_find_any(const char *name, struct error *error);

/* In a family's file, after its `link`. */
#define DEFINE_LINK_GROUP                                                                          \
    __attribute__((flatten)) static void link_group(const real *index, real *mean, real *slope,    \
                                                    real *bend)                                    \
    {                                                                                              \
        struct link_value values[LINK_GROUP] = {link(index[0]), link(index[1]), link(index[2]),    \
                                                link(index[3])};                                   \
        for (size_t i = 0; i < LINK_GROUP; i++) {                                                  \
            mean[i] = values[i].mean;                                                              \
            slope[i] = values[i].slope;                                                            \
            bend[i] = values[i].bend;                                                              \
        }                                                                                          \
    }

/* The family's functions at this file's width. */
UNROLLABLE const struct family *family_laned(const struct family *family)
{
    return LANES == 1 ? family : family->versions[VERSION_OF_WIDTH(LANES)];
}

/* The link at any width, without the call where there is nothing to compute. */
UNROLLABLE struct link_value family_link(const struct family *family, real index)
{
    if (family->is_linear)
        return (struct link_value){index, splat(1), splat(0)};
    return family_laned(family)->link(index);
}

/* The greatest |mu'' / mu'| within `margin` of a range of indices. */
UNROLLABLE real family_bend_bound(const struct family *family, real_range index, real margin)
{
    real farthest = lanes_greatest(lanes_greatest(-index.low, index.high), 0) + margin;
    return family->bend_growth > 0 ? family->bend_limit + family->bend_growth * farthest
                                   : splat(family->bend_limit);
}

/* The draw of a family in which one customer buys or does not. */
static inline real family_draw_purchase(real mean, real spread, real shock)
{
    return pick(1 - shock < mean, 1, 0);
}

#if LANES == 1
/* The least and greatest mu' between two points of the link. */
static inline struct range family_slopes(const struct family *family, struct link_value a,
                                         struct link_value b)
{
    struct range slopes = range_between(a.slope, b.slope);
    if (a.bend * b.bend < 0)
        slopes.high = family->peak_slope;
    return slopes;
}
#endif
