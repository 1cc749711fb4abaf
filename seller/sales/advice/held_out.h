/* How well a curve predicts rounds that it was not fitted to: five-fold cross-validation. */
#pragma once

#include "seller/sales/regression/regression.h"

/* Mean deviances in the sales' own family, or for binary demand mean squared errors. NaN where
 * there are too few rounds. */
struct held_out {
    double model;
    double mean; /* of predicting the plain mean of the other rounds */
};

/* `request` may be for a logged view of `sales`. */
struct held_out held_out_score(const struct sales *sales, const struct family *family,
                               struct regression_request request);
