#include "common/math/normal.h"

#include "common/math/quantiles.h"

double normal_density(double z)
{
    return 0.5 * M_2_SQRTPI * M_SQRT1_2 * exp(-0.5 * z * z);
}

double normal_cdf(double z)
{
    return 0.5 * erfc(-z * M_SQRT1_2);
}

double normal_quantile(double p)
{
    quantiles.convert(1, &p);
    return p;
}
