/* The data of one regression: standardised columns, less what the intercepts explain of them. */
#pragma once

#include "common/math/cholesky.h"
#include "seller/sales/regression/regression.h"

/* The markets are the first factor, and the effects follow. All their levels are numbered as one.
 */
struct factor {
    const uint32_t *levels;
    size_t stride;
    size_t first;
    size_t count;
};

struct design {
    const struct regression_request *request;
    uint32_t *rows; /* the observations in use */
    size_t row_count;
    struct factor *factors;
    size_t factor_count;
    size_t level_count;
    size_t *columns; /* those in use, by their places in the regression */
    size_t size;
    double *means;    /* these two are by place in the regression */
    double *scales;   /* 1 / sd, or 0 for a column that never changes */
    uint32_t *levels; /* by row and factor */
    double *values;   /* by column in use, and row */
    /* By row, at the present estimate. */
    double *weights;
    double *residuals; /* as they enter the score */
    double pearson;
    /* By level: the fit of each column, and last of the working residual, by intercepts alone. */
    double *projections;
    double *targets; /* beside them, the weighted sums that they answer to */
    double *level_weights;
    double *level_work[4];
    double *row;
    struct arena *arena;
};

/* Chooses the rows, and takes every column. Sets the regression's counts and means. */
void design_init(struct design *design, const struct regression_request *request,
                 struct regression *regression, struct arena *arena);

/* Fills `values`, whenever the columns in use have changed. */
void design_standardise(struct design *design);

/* How many of the intercepts the rows can tell apart. */
size_t design_free_levels(const struct design *design);

/* Renews the projections from the weights and the residuals. `intercepts` are for the ridge. */
void design_absorb(struct design *design, const double *intercepts);

/* Solves the intercepts' normal equations for a right-hand side by level, and leaves the solution
 * as the last column of the projections. */
void design_solve_levels(struct design *design, const double *sums);

/* Adds each row's amount, times its weight if `weights` is given, to the sums of its levels. */
void design_sum_by_level(const struct design *design, const double *amounts, const double *weights,
                         double *sums, size_t stride);

/* Sets the covariances and errors, given the factor of the information. In errors.c. */
void design_measure_errors(struct design *design, const struct cholesky *information,
                           struct regression *regression);

static inline size_t design_level(const struct design *design, size_t factor, size_t row)
{
    return design->levels[row * design->factor_count + factor];
}

static inline double design_demand(const struct design *design, size_t row)
{
    const struct sales *sales = design->request->sales;
    return sales->demands[design->rows[row] * sales->sellers.count + design->request->seller];
}

static inline double design_raw(const struct design *design, size_t row, size_t column)
{
    const struct sales *sales = design->request->sales;
    size_t n = sales->sellers.count;
    size_t first = design->rows[row] * n;
    return column < n
               ? sales->prices[first + column]
               : sales->control_values[(first + design->request->seller) * sales->controls.count +
                                       column - n];
}

static inline const double *design_column(const struct design *design, size_t k)
{
    return design->values + k * design->row_count;
}

static inline double design_absorbed(const struct design *design, size_t row, size_t k)
{
    double value = design_column(design, k)[row];
    for (size_t factor = 0; factor < design->factor_count; factor++)
        value -= design->projections[design_level(design, factor, row) * (design->size + 1) + k];
    return value;
}
