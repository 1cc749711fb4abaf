/* A mean over independent runs, with its 95% confidence interval. */
#pragma once

#include <stdint.h>

/* A zeroed one is empty. */
struct moments {
    int64_t count;
    double mean;
    double squares; /* about the mean */
};

/* NaN is left out. */
void moments_add(struct moments *moments, double value);

/* By Student's t. NaN for what too few values leave open. */
struct interval {
    double mean;
    double low;
    double high;
    double sd;
    int64_t runs;
};

struct interval moments_interval(const struct moments *moments);

/* What |t| stays under with a chance of 95%. */
double student_critical_value(int64_t freedom);
