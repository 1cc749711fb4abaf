/* mu(u) = u, with Gaussian noise that is never clipped. */
#include "common/family/family.h"

#include <math.h>

static struct link_value link(double index)
{
    return (struct link_value){.mean = index, .slope = 1, .bend = 0};
}

static double best_markup(double index_at_cost)
{
    return 0.5 * index_at_cost;
}

static double draw(double index, double spread, double shock)
{
    return index + spread * shock;
}

const struct family family_linear = {
    .name = "linear",
    .is_linear = true,
    .support = {-INFINITY, INFINITY},
    .peak_slope = 1,
    .bend_limit = 0,
    .link = link,
    .best_markup = best_markup,
    .draw = draw,
};
