/* The keys of a seller's demand that both a scenario and a seller's file hold: its family, its
 * intercept and its noise. */
#pragma once

#include "common/config/keys.h"
#include "common/family/family.h"

struct demand_config {
    const struct family *family;
    double intercept;
    double noise_sd; /* linear only: the noise's sd is noise_sd + noise_slope x own price */
    double noise_slope;
    double dispersion; /* Poisson only: variance / mean */
};

/* Over struct demand_config. */
extern const struct key DEMAND_CONFIG_KEYS[];

/* Checks what no single key can. `map` is where they were read from. */
bool demand_check(const struct demand_config *demand, struct range price, const struct node *map,
                  struct error *error);

/* What family->draw takes as `spread`. */
static inline real demand_spread(const struct demand_config *demand, real own_price)
{
    if (demand->family->is_linear)
        return demand->noise_sd + demand->noise_slope * own_price;
    return splat(demand->family->has_dispersion ? demand->dispersion : 1);
}
