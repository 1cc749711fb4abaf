#include "common/market/demand.h"

#include <math.h>

static bool read_family(const struct key *key, const struct node *node, void *field,
                        const struct key_reading *reading)
{
    const struct family **family = field;
    *family = family_find_any(node->text, reading->error);
    return *family != NULL;
}

static const struct node *write_family(const struct key *key, const void *field,
                                       struct arena *arena)
{
    return node_text(arena, (*(const struct family *const *)field)->name, NULL);
}

static const struct key_type key_family = {true, read_family, write_family};

const struct key DEMAND_CONFIG_KEYS[] = {
    {KEY("family", key_family, struct demand_config, family), .required = true},
    {KEY("intercept", key_number, struct demand_config, intercept), ANY_NUMBER},
    {KEY("noise_sd", key_number, struct demand_config, noise_sd), .fallback = "1", NOT_NEGATIVE},
    {KEY("noise_slope", key_number, struct demand_config, noise_slope), .fallback = "0",
     ANY_NUMBER},
    {KEY("dispersion", key_number, struct demand_config, dispersion), .fallback = "1",
     .limits = {1 / KEY_HUGE, KEY_HUGE}},
    {0},
};

bool demand_check(const struct demand_config *demand, struct range price, const struct node *map,
                  struct error *error)
{
    if (isnan(demand->intercept) && !demand->family->is_joint)
        return fail_at(map, error, "the family %s needs the key 'intercept'", demand->family->name);
    if (demand_spread(demand, price.high) < 0)
        return fail_at(node_near(map, "noise_slope"), error,
                       "noise_slope: the noise's sd would be negative at the price %.15g",
                       price.high);
    return true;
}
