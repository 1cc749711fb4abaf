#include "common/math/normal.h"

#include "common/math/range.h"

/* A ratio of two polynomials, highest power first. */
struct rational {
    double above[8];
    double below[8];
};

/* Coefficients from Wichura's algorithm AS 241 (Applied Statistics, 1988), good to 16 digits. */
static const struct rational CENTRE = {
    {2.5090809287301226727e+3, 3.3430575583588128105e+4, 6.7265770927008700853e+4,
     4.5921953931549871457e+4, 1.3731693765509461125e+4, 1.9715909503065514427e+3,
     1.3314166789178437745e+2, 3.3871328727963666080e+0},
    {5.2264952788528545610e+3, 2.8729085735721942674e+4, 3.9307895800092710610e+4,
     2.1213794301586595867e+4, 5.3941960214247511077e+3, 6.8718700749205790830e+2,
     4.2313330701600911252e+1, 1.0},
};
static const struct rational NEAR_TAIL = {
    {7.74545014278341407640e-4, 2.27238449892691845833e-2, 2.41780725177450611770e-1,
     1.27045825245236838258e+0, 3.64784832476320460504e+0, 5.76949722146069140550e+0,
     4.63033784615654529590e+0, 1.42343711074968357734e+0},
    {1.05075007164441684324e-9, 5.47593808499534494600e-4, 1.51986665636164571966e-2,
     1.48103976427480074590e-1, 6.89767334985100004550e-1, 1.67638483018380384940e+0,
     2.05319162663775882187e+0, 1.0},
};
static const struct rational FAR_TAIL = {
    {2.01033439929228813265e-7, 2.71155556874348757815e-5, 1.24266094738807843860e-3,
     2.65321895265761230930e-2, 2.96560571828504891230e-1, 1.78482653991729133580e+0,
     5.46378491116411436990e+0, 6.65790464350110377720e+0},
    {2.04426310338993978564e-15, 1.42151175831644588870e-7, 1.84631831751005468180e-5,
     7.86869131145613259100e-4, 1.48753612908506148525e-2, 1.36929880922735805310e-1,
     5.99832206555887937690e-1, 1.0},
};

static inline double rational_at(const struct rational *rational, double x)
{
    double above = rational->above[0];
    double below = rational->below[0];
    for (int i = 1; i < 8; i++) {
        above = above * x + rational->above[i];
        below = below * x + rational->below[i];
    }
    return above / below;
}

double normal_density(double z)
{
    return 0.5 * M_2_SQRTPI * M_SQRT1_2 * exp(-0.5 * z * z);
}

double normal_cdf(double z)
{
    return 0.5 * erfc(-z * M_SQRT1_2);
}

static const double CENTRE_REACH = 0.425;

static inline double in_the_centre(double offset)
{
    return offset * rational_at(&CENTRE, CENTRE_REACH * CENTRE_REACH - offset * offset);
}

double normal_quantile(double p)
{
    double offset = p - 0.5;
    if (fabs(offset) <= CENTRE_REACH)
        return in_the_centre(offset);
    double depth = sqrt(-log(least(p, 1 - p)));
    if (depth <= 5)
        return copysign(rational_at(&NEAR_TAIL, depth - 1.6), offset);
    return copysign(rational_at(&FAR_TAIL, depth - 5), offset);
}

static inline void all_in_the_centre(const double *restrict p, double *restrict z)
{
    for (int i = 0; i < NORMAL_BATCH; i++)
        z[i] = in_the_centre(p[i] - 0.5);
}

/* Chosen by hand, since the loader would run target_clones' choice before ThreadSanitizer is up. */
#ifdef BERTRAND_X86_KERNELS
__attribute__((target("avx2"), flatten)) static void with_avx2(const double *restrict p,
                                                               double *restrict z)
{
    all_in_the_centre(p, z);
}
#define ALL_IN_THE_CENTRE (__builtin_cpu_supports("avx2") ? with_avx2 : all_in_the_centre)
#else
#define ALL_IN_THE_CENTRE all_in_the_centre
#endif

/* All are first taken to be central, without a branch, and the few in the tails are then redone. */
void normal_quantiles(const double *restrict p, double *restrict z)
{
    int in_tails[NORMAL_BATCH + 1];
    int count = 0;
    ALL_IN_THE_CENTRE(p, z);
    for (int i = 0; i < NORMAL_BATCH; i++) {
        in_tails[count] = i;
        count += fabs(p[i] - 0.5) > CENTRE_REACH;
    }
    for (int i = 0; i < count; i++)
        z[in_tails[i]] = normal_quantile(p[in_tails[i]]);
}
