/* What a user should be told of a regression, in sentences that start in lower case. */
#pragma once

#include "seller/sales/regression/regression.h"

enum {
    CAUTION_LIMIT = 16
};

struct cautions {
    const char *texts[CAUTION_LIMIT];
    size_t count;
};

void cautions_add(struct cautions *cautions, const char *text);

/* Fits, under a weak penalty if there is no maximum without one, and adds what is amiss. The
 * request keeps that penalty. */
struct regression regression_fit_with_cautions(struct regression_request *request,
                                               struct cautions *cautions, struct arena *arena);

/* Under separation, a normal prior with this precision on the standardised coefficients. */
#define SEPARATION_RIDGE 0.16
