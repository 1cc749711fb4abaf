/* A whole market fitted to sales, with what the data say and what a scenario can use. */
#pragma once

#include "common/base/json.h"
#include "seller/sales/regression/diagnostics.h"
#include "seller/sales/regression/statistics.h"

/* One of whom only prices are known has a name and a survey, and no seat in the scenario. */
struct fitted_seller {
    const char *name;
    bool has_demand;
    struct summary_statistics statistics;
    struct regression estimate;
    struct regression usable; /* the same, unless a warning says otherwise: its beta is above 0 */
    struct regression logged; /* under constant elasticity, if that was asked for */
    struct diagnostics warnings;
};

struct fitting {
    const struct sales *sales;
    const struct family *family;
    struct fitted_seller *sellers;
    size_t seller_count;
    const char **covariates; /* as kept_controls_name gives them; NULL if they are not kept */
};

/* Errors name rows, and leave the file's name to the caller. */
bool fitting_make(struct fitting *fitting, const struct sales *sales, const struct family *family,
                  struct arena *arena, struct error *error);

/* The share by which a seller's demand changes for a share of a price, at the mean prices. */
double fitting_elasticity(const struct fitting *fitting, size_t seller, size_t price_of);

/* By seller's name: `intercept`, `theta`, `standard_errors`, `dispersion` and more. */
json_t *fitting_to_json(const struct fitting *fitting);
