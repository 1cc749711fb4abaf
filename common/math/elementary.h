/* exp and ln for laned code, good to about one unit in the last place. A library's scalar and
 * vector versions round differently, and these must not. The polynomials are Chebyshev
 * interpolants. */
#pragma once

#include "common/kernels/lanes.h"

/* ln 2 in two parts, the first so short that its whole multiples are exact. */
#define LN2_HEAD 0x1.62e42fep-1
#define LN2_TAIL 0x1.f473de6af278fp-30

/* Adding this rounds to a whole number, which then stands in the low bits. */
#define ROUNDER 0x1.8p52

/* 0 below -708, where the result would lose digits. It stops rising at 709. */
UNROLLABLE real lanes_exp(real x)
{
    real within = lanes_least(709, lanes_greatest(-708, x));
    real rounded = within * M_LOG2E + ROUNDER;
    real halvings = rounded - ROUNDER;
    real r = within - halvings * LN2_HEAD - halvings * LN2_TAIL;
    real r2 = r * r;
    real r4 = r2 * r2;
    real low = (0.5000000000000001 + 0.16666666666666669 * r) +
               (0.04166666666662413 + 0.008333333333330062 * r) * r2;
    real middle = (0.0013888888917213717 + 0.00019841269863053618 * r) +
                  (2.4801521295954376e-05 + 2.7557268459997064e-06 * r) * r2;
    real high = 2.7620088445409746e-07 + 2.510038549551032e-08 * r;
    real scale = pick(x < -708, 0, real_of((bits_of(rounded) + 1023) << 52));
    return (1 + (r + r2 * (low + r4 * (middle + r4 * high)))) * scale;
}

/* For finite x of at least 1e-307. With x = 2^k m and s = (m - 1) / (m + 1), ln m is 2 atanh s. */
UNROLLABLE real lanes_log(real x)
{
    const uint64_t root_half = 0x3fe6a09e667f3bcd;
    const uint64_t one = 0x3ff0000000000000;
    bits exponent = (bits_of(x) + (one - root_half)) >> 52;
    real m = real_of(bits_of(x) + one - (exponent << 52));
    real k = real_of(exponent | bits_of(splat(ROUNDER))) - (ROUNDER + 1023);
    real s = (m - 1) / (m + 1);
    real z = s * s;
    real z2 = z * z;
    real low = (0.6666666666666666 + 0.4000000000000088 * z) +
               (0.28571428570803253 + 0.22222222391794727 * z) * z2;
    real high = (0.18181795631498243 + 0.15386240172447838 * z) +
                (0.13268760562036724 + 0.1308675766695207 * z) * z2;
    return k * LN2_HEAD + (2 * s + (s * z * (low + z2 * z2 * high) + k * LN2_TAIL));
}
