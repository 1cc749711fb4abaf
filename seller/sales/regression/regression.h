/* One seller's demand, fitted to sales by Fisher scoring: maximum likelihood for the binary
 * families, least squares for the linear one, and quasi-likelihood for Poisson. The intercepts of
 * markets and effects are absorbed, so the work grows with the rows and not with their number. */
#pragma once

#include "common/family/family.h"
#include "seller/sales/reader/sales.h"

struct regression_request {
    const struct sales *sales;
    size_t seller;
    const struct family *family;
    double own_effect; /* NaN to estimate it; otherwise it is held at this value */
    double ridge;      /* a penalty on the coefficients of standardised columns; 0 for none */
    bool wants_covariance;
    /* NULL, or by factor: the market and the levels of the effects that `index` is to be of. */
    const uint32_t *levels;
};

/* The columns are the sellers' prices and then the controls. An error is NaN for what was not
 * estimated. */
struct regression {
    size_t size;        /* the number of columns */
    size_t rounds;      /* those that it rests on */
    size_t idle_rounds; /* left out, since in their market or level of an effect demand never varies
                           from a bound */
    size_t least_rounds; /* with fewer than these nothing was fitted */
    size_t market_count;
    double mean_demand;
    bool has_converged; /* it does not when the estimates run off to infinity */
    double dispersion;
    double index;     /* of the mean market, at the means */
    double intercept; /* of the same, at the mean controls */
    double intercept_error;
    uint32_t *levels;   /* as requested, but ANY_LEVEL in place of one that has no round */
    double *intercepts; /* by level, of one factor after another; NaN for such a one */
    /* By column. */
    double *theta;
    double *means;
    double *errors;
    double *robust_errors;    /* these two have no correction for a small sample */
    double *clustered_errors; /* NULL with one market */
    /* The variance inflation factor. Infinite if the column never changes, or follows from the
     * others; its effect is then taken as 0. */
    double *inflation;
    /* For 95% intervals: robust or clustered, and corrected. The index at `centres` has an error
     * that goes with theta's only where the noise is uneven. */
    struct range beta_interval;
    double *covariance; /* if it was asked for */
    double *centres;
    double centre_variance;
    double *centre_covariance; /* with theta */
    double critical_value;
};

struct regression regression_fit(const struct regression_request *request, struct arena *arena);

/* At one observation of the request's sales. NaN if the fit has not met one of its levels. */
double regression_index_at(const struct regression *regression,
                           const struct regression_request *request, size_t observation);
