/* UCB as a function of the own price alone, and three ways to find its highest point. The first two
 * are quick and laned, but may leave a lane in doubt. The third never does. */
#pragma once

#include "common/family/family.h"

/* The fields that differ from lane to lane. */
#define CURVE_SHAPE(number)                                                                        \
    number rivals_index; /* the index at an own price of zero */                                   \
    number own_effect;   /* theta's own entry */                                                   \
    number bonus;        /* the radius, signed as q - cost is */                                   \
    number steepness;    /* |x(q)|^2 = steepness (q - valley)^2 + floor */                         \
    number least_norm_price;                                                                       \
    number floor

struct ucb_curves {
    const struct family *family;
    double cost;
    CURVE_SHAPE(real);
};

struct ucb_curve {
    const struct family *family;
    double cost;
    CURVE_SHAPE(double);
};

struct peaks {
    real price;
    real value;
    mask is_sure; /* to be the highest */
};

struct peak {
    double price;
    double value;
};

/* These two are for prices that are all above the cost. The first needs linear demand. */
struct peaks LANED(linear_peaks)(const struct ucb_curves *curves, struct range prices);
struct peaks LANED(smooth_peaks)(const struct ucb_curves *curves, struct range prices);

/* By branch and bound, over any prices. `bonus` is the radius. */
struct peak search_peak(const struct ucb_curve *curve, struct range prices);
