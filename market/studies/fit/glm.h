/* One seller's demand, fitted to sales by Fisher scoring: maximum likelihood for the binary
 * families, least squares for the linear one, and quasi-likelihood for Poisson. */
#pragma once

#include "common/family/family.h"
#include "common/table/sales.h"

struct glm_request {
    const struct sales *sales;
    size_t seller;
    const struct family *family;
    double own_effect; /* NaN to estimate it; otherwise it is held at this value */
    double ridge;      /* a penalty on the coefficients of standardised prices; 0 for none */
};

struct glm {
    size_t rounds; /* those with this seller's demand */
    double mean_demand;
    bool has_converged; /* it does not when the estimates run off to infinity */
    double intercept;
    double *theta;
    double *standard_errors; /* of the intercept, then of theta; NaN for what was not estimated */
    double dispersion;
    /* By seller, the variance inflation factor of its price. Infinite if that price never changes,
     * or follows from the others; its effect is then taken as 0. */
    double *inflation;
};

/* The seller must have more rounds than there are sellers plus one. */
struct glm glm_fit(const struct glm_request *request, struct arena *arena);
