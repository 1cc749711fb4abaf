/* A whole market fitted to sales, with what the data say and what a scenario can use. */
#pragma once

#include "common/base/json.h"
#include "market/studies/fit/glm.h"

enum {
    WARNING_LIMIT = 8
};

struct fitted_seller {
    const char *name;
    struct range price; /* as seen in the data */
    double cost;        /* the mean; 0 if the data have none */
    struct glm estimate;
    struct glm usable; /* the same, unless a warning says otherwise: its beta is above 0 */
    const char *warnings[WARNING_LIMIT];
    size_t warning_count;
};

struct fitting {
    const struct sales *sales;
    const struct family *family;
    struct fitted_seller *sellers;
};

/* Errors name rows, and leave the file's name to the caller. */
bool fitting_make(struct fitting *fitting, const struct sales *sales, const struct family *family,
                  struct arena *arena, struct error *error);

/* By seller's name: `intercept`, `theta`, `standard_errors`, `dispersion` and more. */
json_t *fitting_to_json(const struct fitting *fitting);

/* The range of prices that the seller gets in the scenario: wider than a single point. */
struct range fitted_price_range(const struct fitted_seller *seller);
