/* mu(u) = 1 / (1 + e^-u): one customer buys or does not. */
#include "common/family/family.h"

#include "common/math/normal.h"

#include <math.h>

static struct link_value link(double index)
{
    double odds = exp(-fabs(index));
    double likelier = 1 / (1 + odds);
    double rarer = odds * likelier;
    double mean = index >= 0 ? likelier : rarer;
    return (struct link_value){.mean = mean, .slope = likelier * rarer, .bend = 1 - 2 * mean};
}

/* The first-order condition is x = 1 + w with w + ln w = index_at_cost - 1. Halley's method
 * triples the digits, so a relative step under 1e-4 is the last one needed. */
static double best_markup(double index_at_cost)
{
    double target = index_at_cost - 1;
    if (target < -40)
        return 1;
    double w = 0; /* between -1 and 3 its Taylor series at 1 is close */
    double x = target - 1;
    if (target > 3)
        w = target - log(target);
    else if (target > -1)
        w = 1 +
            x * (1.0 / 2 + x * (1.0 / 16 - x * (1.0 / 192 + x * (1.0 / 3072 - x * 13 / 61440))));
    else
        w = 1 / (exp(-target) + 0.9);
    for (int i = 0; i < 20; i++) {
        double miss = target - w - log(w);
        double step = miss * (1 + w) / ((1 + w) * (1 + w) - 0.5 * miss);
        w *= 1 + step;
        if (fabs(step) < 1e-4)
            break;
    }
    return 1 + w;
}

static double draw(double index, double spread, double shock)
{
    return normal_cdf(-shock) < link(index).mean ? 1 : 0;
}

const struct family family_logistic = {
    .name = "logistic",
    .support = {0, 1},
    .peak_slope = 0.25,
    .bend_limit = 1,
    .link = link,
    .vector_link = LINK_LOGISTIC,
    .best_markup = best_markup,
    .draw = draw,
};

/* A share under logit choice is logistic in its own index. */
static double draw_share(double index, double spread, double shock)
{
    return link(index).mean;
}

const struct family family_choice = {
    .name = "choice",
    .support = {0, 1},
    .peak_slope = 0.25,
    .bend_limit = 1,
    .link = link,
    .best_markup = best_markup,
    .draw = draw_share,
};
