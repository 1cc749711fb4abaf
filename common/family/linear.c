/* Laned. mu(u) = u, with noise that is never clipped. */
#include "common/family/family.h"

#include <math.h>

static struct link_value link(real index)
{
    return (struct link_value){.mean = index, .slope = splat(1), .bend = splat(0)};
}

DEFINE_LINK_GROUP

static real best_markup(real index_at_cost)
{
    return 0.5 * index_at_cost;
}

static real draw(real mean, real spread, real shock)
{
    return mean + spread * shock;
}

const struct family LANED(family_linear) = {
    .name = "linear",
    .versions = VERSIONS(family_linear),
    .is_linear = true,
    .support = {-INFINITY, INFINITY},
    .peak_slope = 1,
    .link = link,
    .link_group = link_group,
    .best_markup = best_markup,
    .draw = draw,
};

/* Where the cheapest takes the market, the others sell nothing at all. */
static real draw_if_selling(real mean, real spread, real shock)
{
    return pick(mean > 0, draw(mean, spread, shock), 0);
}

const struct family LANED(family_cheapest) = {
    .name = "cheapest",
    .versions = VERSIONS(family_cheapest),
    .is_linear = true,
    .is_joint = true,
    .favours_cheapest = true,
    .support = {-INFINITY, INFINITY},
    .peak_slope = 1,
    .link = link,
    .draw = draw_if_selling,
};
