/* The standard normal distribution. */
#pragma once

double normal_density(double z);
double normal_cdf(double z);

/* The inverse of normal_cdf, for 0 < p < 1. */
double normal_quantile(double p);
