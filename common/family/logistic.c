/* Laned. mu(u) = 1 / (1 + e^-u): one customer buys or does not. */
#include "common/family/family.h"

#include "common/math/elementary.h"

static struct link_value link(real index)
{
    real odds = lanes_exp(-lanes_abs(index));
    real likelier = 1 / (1 + odds);
    real rarer = odds * likelier;
    real mean = pick(index >= 0, likelier, rarer);
    return (struct link_value){.mean = mean, .slope = likelier * rarer, .bend = 1 - 2 * mean};
}

DEFINE_LINK_GROUP

/* Near the root of w + ln w = target. Between -1 and 3 its Taylor series at 1 is close. */
static real first_guess(real target)
{
    real x = target - 1;
    real w = 1 + x * (1.0 / 2 +
                      x * (1.0 / 16 - x * (1.0 / 192 + x * (1.0 / 3072 - x * (13.0 / 61440)))));
    if (lanes_where(target > 3))
        w = pick(target > 3, target - lanes_log(lanes_greatest(target, 3)), w);
    if (lanes_where(target <= -1))
        w = pick(target <= -1, 1 / (lanes_exp(-target) + 0.9), w);
    return w;
}

/* The first-order condition is x = 1 + w with w + ln w = index_at_cost - 1. Halley's method
 * triples the digits, so a relative step under 1e-4 is the last one needed. */
static real best_markup(real index_at_cost)
{
    real target = lanes_greatest(index_at_cost - 1, -40);
    real w = first_guess(target);
    mask is_open = EVERY_LANE;
    for (int i = 0; i < 20 && lanes_where(is_open); i++) {
        real miss = target - w - lanes_log(w);
        real step = miss * (1 + w) / ((1 + w) * (1 + w) - 0.5 * miss);
        w = pick(is_open, w * (1 + step), w);
        is_open &= lanes_abs(step) >= 1e-4;
    }
    return 1 + w;
}

const struct family LANED(family_logistic) = {
    .name = "logistic",
    .versions = VERSIONS(family_logistic),
    .binary_dispersion = 1,
    .support = {0, 1},
    .peak_slope = 0.25,
    .bend_limit = 1,
    .fourth_dip = 0.1277,
    .link = link,
    .link_group = link_group,
    .best_markup = best_markup,
    .draw = family_draw_purchase,
};

/* A share under logit choice is logistic in its own index. */
static real draw_share(real mean, real spread, real shock)
{
    return mean;
}

const struct family LANED(family_choice) = {
    .name = "choice",
    .versions = VERSIONS(family_choice),
    .is_joint = true,
    .is_noiseless = true,
    .stand_in = &family_logistic,
    .support = {0, 1},
    .peak_slope = 0.25,
    .bend_limit = 1,
    .fourth_dip = 0.1277,
    .link = link,
    .link_group = link_group,
    .best_markup = best_markup,
    .draw = draw_share,
};
