/* The standard normal distribution. */
#pragma once

double normal_density(double z);
double normal_cdf(double z);

/* The inverse of normal_cdf, for 0 < p < 1. */
double normal_quantile(double p);

enum {
    NORMAL_BATCH = 32
};

/* The same for a batch, at a fraction of the cost. */
void normal_quantiles(const double *restrict p, double *restrict z);
