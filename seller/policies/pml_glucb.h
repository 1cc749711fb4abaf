/* What `market check` needs to know of the printed algorithm's defaults. */
#pragma once

#include "seller/policies/policy.h"

/* The default lambda is c_mu B_p^2, but with c_mu raised to this. A fainter penalty is lost to
 * rounding beside the data, and leaves theta_hat undetermined while prices are collinear. */
#define PML_GLUCB_LEAST_SLOPE 1e-9

extern const struct policy policy_pml_glucb;

/* NaN if the constants are not known. */
double pml_glucb_default_lambda(const struct knowledge *knows);

/* The seller's `lambda` setting if this is its policy and it has one, or else the default. */
double pml_glucb_lambda(const struct seller_config *config);

/* The confidence radius in round T, of a seller that plays this policy. */
double pml_glucb_last_radius(const struct seller_profile *seller);
