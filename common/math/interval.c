#include "common/math/interval.h"

#include "common/math/normal.h"

#include <math.h>
#include <stdbool.h>

void moments_add(struct moments *moments, double value)
{
    if (isnan(value))
        return;
    double before = value - moments->mean;
    moments->mean += before / (double)++moments->count;
    moments->squares += before * (value - moments->mean);
}

/* P(|t| < sqrt(freedom) tan(angle)), which for whole degrees of freedom is a finite series. */
static double central_probability(int64_t freedom, double angle)
{
    bool is_odd = freedom % 2;
    double term = is_odd ? cos(angle) : 1;
    double sum = 0;
    for (int64_t power = is_odd; power <= freedom - 2; power += 2) {
        sum += term;
        term *= cos(angle) * cos(angle) * (double)(power + 1) / (double)(power + 2);
    }
    return is_odd ? M_2_PI * (angle + sin(angle) * sum) : sin(angle) * sum;
}

double student_critical_value(int64_t freedom)
{
    double z = normal_quantile(0.975);
    double n = (double)freedom;
    if (freedom > 200) /* Fisher's expansion is good to six digits here */
        return z + z * (z * z + 1) / (4 * n) + z * ((5 * z * z + 16) * z * z + 3) / (96 * n * n);
    double angle = M_PI_4;
    for (int halving = 1; halving < 45; halving++)
        angle += ldexp(central_probability(freedom, angle) < 0.95 ? M_PI_4 : -M_PI_4, -halving);
    return sqrt(n) * tan(angle);
}

/* A report asks for the same one hundreds of times in a row. */
static double remembered_critical_value(int64_t freedom)
{
    static _Thread_local int64_t last_freedom;
    static _Thread_local double last_value;
    if (freedom != last_freedom)
        last_value = student_critical_value(freedom);
    last_freedom = freedom;
    return last_value;
}

struct interval moments_interval(const struct moments *moments)
{
    double count = (double)moments->count;
    double mean = count > 0 ? moments->mean : NAN;
    double sd = count > 1 ? sqrt(moments->squares / (count - 1)) : NAN;
    double margin =
        count > 1 ? remembered_critical_value(moments->count - 1) * sd / sqrt(count) : NAN;
    return (struct interval){mean, mean - margin, mean + margin, sd, moments->count};
}
