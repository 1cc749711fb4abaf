/* Demand families. Mean demand is mu(u) at the index u = intercept + theta . prices.
 * A new family is one file that defines a struct family, and one line in family.c. Its mu must
 * increase and mu' must be log-concave, with its peak, if any, at u = 0: the bounds rely on it. */
#pragma once

#include "common/kernels/kernels.h"
#include "common/math/range.h"

struct link_value {
    double mean;  /* mu */
    double slope; /* mu' */
    double bend;  /* mu'' / mu', which never rises with u */
};

struct family {
    const char *name;
    bool is_linear;       /* mu(u) = u, and the spread is a standard deviation */
    bool has_dispersion;  /* the spread is the ratio of variance to mean */
    struct range support; /* the demands that can occur */
    double peak_slope;    /* the greatest mu' anywhere; infinite if there is none */
    double bend_limit;    /* the greatest |bend| anywhere; infinite if there is none */
    struct link_value (*link)(double index);
    enum vector_link vector_link; /* the same for many indices at once; optional */
    /* The x that maximises x mu(index_at_cost - x). The best price is cost + x / beta. */
    double (*best_markup)(double index_at_cost);
    /* Demand as an increasing function of a standard normal shock. */
    double (*draw)(double index, double spread, double shock);
};

extern const struct family family_linear;
extern const struct family family_logistic;
extern const struct family family_probit;
extern const struct family family_poisson;

/* Not a single-index family, and so not among FAMILIES: demand is a market share, without noise. */
extern const struct family family_choice;

/* Ends with NULL. */
extern const struct family *const FAMILIES[];

const struct family *family_find(const char *name, struct error *error);

/* family->link(index), without the call where there is nothing to compute. */
static inline struct link_value family_link(const struct family *family, double index)
{
    return family->is_linear ? (struct link_value){index, 1, 0} : family->link(index);
}

/* The link at links->index, for a multiple of KERNEL_LANES rows. */
void family_link_block(const struct family *family, size_t rows, struct block_links *links);

/* The least and greatest mu' between two points of the link. */
static inline struct range family_slopes(const struct family *family, struct link_value a,
                                         struct link_value b)
{
    struct range slopes = range_between(a.slope, b.slope);
    if (a.bend * b.bend < 0)
        slopes.high = family->peak_slope;
    return slopes;
}

/* The greatest |mu'' / mu'| over a range of indices. */
double family_bend_bound(const struct family *family, struct range index);
