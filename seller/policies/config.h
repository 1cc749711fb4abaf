/* The settings of one seller that the seller itself may know. The scenario and the seller's own
 * file both hold them, under the same keys. */
#pragma once

#include "common/config/keys.h"
#include "common/market/demand.h"
#include "common/market/limits.h"
#include "common/math/random.h"
#include "seller/policies/external.h"

/* What a seller is told about its theta. Parts that are not given are NaN. */
struct knowledge {
    struct range beta;
    struct range gamma; /* for every rival */
    double b_p;         /* the norm of all upper price bounds */
    double b_theta;     /* the largest norm of theta */
    double c_mu;        /* the least slope of mu */
    double l_mu;        /* the greatest slope of mu */
    bool is_nothing;    /* nor is it told its intercept or its noise */
};

struct policy_choice {
    const struct policy *policy;
    const void *settings;             /* as read by the policy's own keys */
    struct external_policy *external; /* NULL for a built-in policy */
};

/* What results call it. */
const char *policy_label(const struct policy_choice *choice);

struct seller_config {
    const char *name;
    struct range price;
    double start; /* NaN: a uniform draw */
    double cost;
    double stock; /* at the start of each season; NaN for no limit */
    struct demand_config demand;
    struct knowledge knows;
    struct policy_choice policy;
    nanos think; /* how long each decision takes */
};

/* Over struct seller_config, all but `demand`: the scenario has more to say there. */
extern const struct key SELLER_CONFIG_KEYS[];

/* Over struct knowledge. */
extern const struct key KNOWLEDGE_KEYS[];

static inline double config_full_stock(const struct seller_config *config)
{
    return isnan(config->stock) ? INFINITY : config->stock;
}

/* Under `knows: nothing`, leaves only the family of `demand`. */
void config_withhold(struct seller_config *config);

/* Checks what no single key can. `map` is where the settings were read from. */
bool config_check(const struct seller_config *config, const struct node *map, struct error *error);

/* The dispersion phi: the variance of demand, divided by mu' where that varies. */
double config_dispersion(const struct seller_config *config);

/* Whether `knows` bounds every coordinate of theta in a market of `seller_count`. */
bool knowledge_has_box(const struct knowledge *knows, size_t seller_count);

/* The box's side for the own price (that is, for -beta) or for a rival's. */
struct range knowledge_side(const struct knowledge *knows, bool own);
