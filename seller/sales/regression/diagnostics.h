/* What a user should be told of a regression, in sentences that start in lower case. */
#pragma once

#include "seller/sales/regression/regression.h"

enum {
    DIAGNOSTIC_LIMIT = 16
};

struct diagnostics {
    const char *texts[DIAGNOSTIC_LIMIT];
    size_t count;
};

void diagnostics_add(struct diagnostics *diagnostics, const char *text);

/* A warning if there are many prices to fit for so many rounds, or else NULL. */
const char *diagnostics_of_terms(const struct sales *sales, size_t rounds, struct arena *arena);

/* Fits, under a weak penalty if there is no maximum without one, and adds what is amiss. The
 * request keeps that penalty. */
struct regression regression_fit_with_diagnostics(struct regression_request *request,
                                                  struct diagnostics *diagnostics,
                                                  struct arena *arena);

/* Under separation, a normal prior with this precision on the standardised coefficients. */
#define SEPARATION_RIDGE 0.16
