/* The experimenter's description of a market. No seller ever sees it. */
#pragma once

#include "market/core/scenario/schedule.h"
#include "market/core/scenario/timing.h"
#include "seller/policy/profile.h"

/* One seller's place in the market. */
struct seat {
    struct seller_terms terms;    /* what the seller is told, as typed */
    struct demand_terms demand;   /* the true one */
    struct demand_terms believes; /* what terms.demand is instead, if it has a family */
    double quality;
    double beta;
    const struct node *gamma; /* a number, or a map by rival's name */
    struct changes changes;
    struct forcings forced;
    struct link_terms link;
    struct reprice reprice;
    int64_t price_lag;
    struct texts command; /* what to launch instead of `seller run` */

    /* Worked out from the above. */
    struct truth truth;     /* in round 0 */
    struct knowledge knows; /* terms.knows with the four constants filled in */
    const char *group;      /* the name before `count` numbered it */
    const struct node *source;
};

struct choice {
    double outside; /* the quality, less the price, of buying nothing */
    double scale;
};

struct scenario {
    const char *name; /* NULL if it has none */
    int64_t rounds;   /* T: rounds 0 to T are played */
    struct seed seed;
    const struct node *noise_correlation;
    struct choice choice;      /* NaN unless is_choice */
    int64_t closing_window;    /* rounds over which the profit gain is taken; -1 for the default */
    int64_t stop_when_settled; /* ends the run once no strategy has changed for so long; -1 never */
    struct timing timing;
    struct seat *seats;
    size_t seat_count;

    /* Worked out from the above. */
    const char *title;   /* the name, or else the file's */
    const char *path;    /* of the file */
    bool is_choice;      /* the sellers share one logit demand */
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

/* All that the seller in one seat may know, but for the connection. It points into the scenario. */
struct seller_profile scenario_profile(const struct scenario *scenario, size_t seat);

/* The policy's label, or "command" for a seat that runs another program. */
const char *seat_policy_name(const struct seat *seat);

/* Whether the seat hears prices on PUB/SUB. A lag or a link needs them sent to it alone. */
bool seat_is_public(const struct seat *seat);
