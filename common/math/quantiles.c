/* Laned: the normal quantile, of many levels at once. */
#include "common/math/quantiles.h"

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

UNROLLABLE real rational_at(const struct rational *rational, real x)
{
    real above = splat(rational->above[0]);
    real below = splat(rational->below[0]);
    for (int i = 1; i < 8; i++) {
        above = above * x + rational->above[i];
        below = below * x + rational->below[i];
    }
    return above / below;
}

static const double CENTRE_REACH = 0.425;

static real in_a_tail(real level)
{
    real logarithm = lanes_least(level, 1 - level);
    for (size_t lane = 0; lane < LANES; lane++)
        IN_LANE(logarithm, lane) = log(IN_LANE(logarithm, lane));
    real depth = lanes_sqrt(-logarithm);
    real size = rational_at(&NEAR_TAIL, depth - 1.6);
    if (lanes_where(depth > 5))
        size = pick(depth > 5, rational_at(&FAR_TAIL, depth - 5), size);
    return pick(level < 0.5, -size, size);
}

/* All are first taken to be central, without a branch, and the few in the tails are then redone. */
static void convert(size_t count, double *values)
{
    size_t places[QUANTILE_LIMIT];
    double tails[QUANTILE_LIMIT + LANES];
    size_t tail_count = 0;
    for (size_t first = 0; first < count; first += 64) {
        double levels[64];
        uint64_t in_tails = 0;
        for (size_t i = 0; i < 64 && first + i < count; i += LANES) {
            real *value = (real *)(values + first + i);
            real offset = *value - 0.5;
            in_tails |= (uint64_t)lanes_where(lanes_abs(offset) > CENTRE_REACH) << i;
            *(real *)(levels + i) = *value;
            *value = offset * rational_at(&CENTRE, CENTRE_REACH * CENTRE_REACH - offset * offset);
        }
        FOR_LANES (i, in_tails) {
            places[tail_count] = first + i;
            tails[tail_count++] = levels[i];
        }
    }
    *(real *)(tails + tail_count) = splat(0.01);
    for (size_t i = 0; i < tail_count; i += LANES)
        *(real *)(tails + i) = in_a_tail(*(real *)(tails + i));
    for (size_t i = 0; i < tail_count; i++)
        values[places[i]] = tails[i];
}

const struct quantiles LANED(quantiles) = {convert};
