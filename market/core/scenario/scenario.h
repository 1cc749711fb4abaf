/* The experimenter's description of a market. No seller ever sees it. */
#pragma once

#include "common/config/difference.h"
#include "market/core/scenario/covariates.h"
#include "market/core/scenario/model.h"
#include "market/core/scenario/schedule.h"
#include "market/core/scenario/timing.h"
#include "seller/policies/profile.h"

enum noise_shape {
    NOISE_NORMAL,
    NOISE_UNIFORM /* with the same sd */
};

/* One seller's place in the market. */
struct seat {
    struct seller_config config;   /* what the seller is told, as typed */
    struct demand_config demand;   /* the true one */
    struct demand_config believes; /* what config.demand is instead, if it has a family */
    int noise;                     /* enum noise_shape */
    double quality;
    double beta;
    const struct node *gamma;       /* a number, or a map by rival's name */
    double gamma_total;             /* in its place, what all rivals share evenly */
    const struct node *effects_map; /* by covariate's name */
    struct changes changes;
    struct forcings forced;
    struct link_config link_config;
    struct reprice reprice;
    int64_t price_lag;
    struct texts command; /* what to launch instead of `seller run` */

    /* Worked out from the above. */
    struct truth truth;     /* in round 0 */
    struct link link;       /* likewise */
    double *effects;        /* by covariate */
    struct knowledge knows; /* config.knows with the four constants filled in */
    struct range prices;    /* config.price, narrowed to the tick's multiples */
    const char *group;      /* the name before `count` numbered it */
    const struct node *source;
};

struct choice {
    double outside_good; /* the quality, less the price, of buying nothing */
    double scale;
};

/* The buyers of the family segments. */
struct segments {
    double buyers;   /* their mean number in a round */
    double shoppers; /* these three are shares */
    double loyals;
    double choosers;
    double valuation; /* a shopper's mean */
    double loyal_valuation;
};

struct scenario {
    const char *name; /* NULL if it has none */
    int64_t rounds;   /* T: rounds 0 to T are played */
    struct seed seed;
    const struct node *noise_correlation;
    struct choice choice; /* these two are NaN where the family has no use for them */
    struct segments segments;
    struct covariates covariates;
    struct model_choice named_model; /* by the key `model`; zeroed without it */
    struct tick tick;
    struct seasons seasons;
    int64_t closing_window;    /* rounds over which the profit gain is taken; -1 for the default */
    int64_t stop_when_settled; /* ends the run once no strategy has changed for so long; -1 never */
    struct timing timing;
    struct seat *seats;
    size_t seat_count;

    /* Worked out from the above. */
    const char *title;                             /* the name, or else the file's */
    const char *path;                              /* of the file */
    struct model_choice models[MODEL_STACK_LIMIT]; /* from the lowest */
    size_t model_count;
    size_t demand_model;        /* the highest of them that wraps none */
    struct model_traits traits; /* of them all together */
    struct signals signals;
    struct signals shown; /* those of them that a seller has */
    struct deviation deviation;
    bool seed_was_drawn; /* seed: random */
    double *mixing;      /* turns independent shocks into correlated ones; NULL if they stay so */
    struct texts names;
    const struct node *root;
    struct arena arena; /* owns everything here */
};

/* One change to a scenario, from the command line. */
struct override {
    const char *path;  /* such as timing.period or sellers.*.policy.lambda */
    const char *value; /* in YAML */
    const char *flag;  /* how messages refer to it */
};

struct overrides {
    const struct override *items;
    size_t count;
};

/* Splits PATH=VALUE, as given to the flag of that name. */
bool override_parse(struct override *override, const char *flag, const char *text,
                    struct arena *arena, struct error *error);

/* Whether it says which policy that seller plays, and not just a setting of the policy. */
bool override_names_policy(const struct override *override, const char *seller,
                           struct arena *arena);

/* Reads and checks a scenario. The tree must outlive it. Call scenario_free whatever the result. */
bool scenario_read(struct scenario *scenario, const struct node *root, struct overrides overrides,
                   struct error *error);
bool scenario_read_text(struct scenario *scenario, const char *text, const char *source,
                        struct overrides overrides, struct error *error);
void scenario_free(struct scenario *scenario);

/* The title of a scenario that has no name. */
const char *scenario_title_of_file(const char *path, struct arena *arena);

/* The scenario with every default, count and override resolved. It reads back as itself. */
struct node *scenario_write(const struct scenario *scenario, struct arena *arena);
const char *scenario_write_text(const struct scenario *scenario, struct arena *arena);

/* The first key in which two would play differently. How long the market waits is none. */
struct difference scenario_difference(const struct scenario *left, const struct scenario *right,
                                      struct arena *arena);

/* All that the seller in one seat may know, but for the connection. It points into the scenario.
 * One that is to play comes from briefing.h instead. */
struct seller_profile scenario_profile(const struct scenario *scenario, size_t seat);

/* Whether any seller's demand has other parameters in one of these rounds than in the first. */
bool scenario_changes_between(const struct scenario *scenario, int64_t first, int64_t last);

/* The first round after this one whose parameters differ from those before it, or NEVER. */
int64_t scenario_next_change(const struct scenario *scenario, int64_t round);

static inline bool scenario_is_stationary(const struct scenario *scenario, int64_t first,
                                          int64_t last)
{
    return scenario->traits.is_stationary && !scenario_changes_between(scenario, first, last);
}

/* Whether demand has the paper's form, mu(intercept + theta . prices). */
static inline bool scenario_is_single_index(const struct scenario *scenario)
{
    return scenario->traits.is_smooth && !scenario->traits.shares_buyers;
}

/* The rounds over which the closing figures are taken, in a run that is long enough. */
static inline int64_t scenario_closing_length(const struct scenario *scenario)
{
    return scenario->closing_window < 0 ? earlier(later(scenario->rounds / 10, 1), 1000)
                                        : scenario->closing_window;
}

/* Whether best prices are searched for, since the model gives only its mean demands. */
static inline bool scenario_is_numerical(const struct scenario *scenario)
{
    return !scenario->models[scenario->demand_model].model->curve;
}

/* The policy's label, or "command" for a seat that runs another program. */
const char *seat_policy_name(const struct seat *seat);

/* Whether anything stands between the seller and the market, in any round. */
bool seat_has_link(const struct seat *seat);

/* Whether the seat hears prices on PUB/SUB. A lag or a link needs them sent to it alone. */
bool seat_is_public(const struct seat *seat);
