/* Market models: how prices, and whatever else happens, become demand. A new one is a file in
 * market/core/models that defines a struct market_model, and a line in table.c there.
 *
 * A scenario has a stack of them. The lowest follows from the sellers' family, and each above it
 * wraps or replaces what is below. A model serves one lane, unless it keeps no state at all. */
#pragma once

#include "common/config/keys.h"
#include "common/market/signals.h"

struct curve;
struct external_runtime;
struct index_model;
struct model;
struct round_record;
struct scenario;

/* What the game and the measures may rely on. A model that sets none is played and measured in the
 * most general way. */
struct model_traits {
    bool has_lanes;      /* it keeps no state, so that one instance serves many seeds */
    bool is_stationary;  /* demand is the same in every round, but for the sellers' `changes` */
    bool has_few_states; /* likewise, in all rounds with the same `state_key` of nature */
    /* The scenario and the round alone decide demand: nothing is drawn or remembered, and no code
     * of the user's runs. So its benchmarks can be found at any time, and need not be recorded. */
    bool is_scheduled;
    bool draws_in_order;   /* its `draw` moves its state, and so is called again on resuming */
    bool is_smooth;        /* mean demand is the family's mu of the lowest model's index */
    bool has_quality;      /* buyers follow the logit choice, so that each seller has a quality */
    bool shares_buyers;    /* so that a seller can leave the market, at an infinite price */
    bool favours_cheapest; /* demand jumps where two prices cross */
    bool is_winner_take_all;
    /* If above 0, sales in one round limit those in later ones, over stretches of so many rounds.
     * One round's best price then means nothing. */
    int64_t horizon;
};

/* Every method may be NULL, but a model that wraps none needs `expect` or `curve`. */
struct market_model {
    const char *name;
    const struct key
        *keys; /* beside its name under `model`, over a struct of settings_size bytes */
    size_t settings_size;
    bool wraps; /* it keeps the traits of the models below it, which its `resolve` may change */
    struct model_traits traits;
    const struct index_model *index;

    /* Whether a scenario calls for it. Without this, only the key `model` does. */
    bool (*applies)(const struct market_model *self, const struct scenario *scenario);
    /* Fills in defaults, and refuses what it cannot serve. */
    bool (*resolve)(struct scenario *scenario, struct error *error);
    /* Before play, and never to read a stored run: finds and tries whatever code it runs. */
    bool (*prepare)(struct scenario *scenario, struct external_runtime *runtime,
                    struct error *error);
    /* Adds the signals that it carries. */
    void (*declare)(const struct scenario *scenario, const void *settings, struct signals *signals,
                    struct arena *arena);
    /* A sentence on what is allowed but may surprise, or NULL. `number` counts from 0 to 1. */
    const char *(*warn)(const struct scenario *scenario, size_t number, struct arena *arena);

    /* Returns its state. */
    void *(*create)(const struct model *model, struct arena *arena);
    /* Sets the signals that are known before this round is priced. Rounds come in order from 0,
     * unless the model is scheduled. */
    void (*open)(const struct model *model, int64_t round);
    /* Each seat's mean demand at `count` price vectors, in the open round. It changes nothing. */
    void (*expect)(const struct model *model, size_t count, const double *prices, double *means);
    /* The same for one seat, in a form that knows its best price. Without it that is searched for.
     */
    void (*curve)(const struct model *model, size_t seat, const double *prices,
                  struct curve *curve);
    /* The buyers' expected surplus at these prices, where the model defines one. */
    double (*surplus)(const struct model *model, const double *prices);
    /* May replace the demands, which hold the draws of the family or of the models below. */
    void (*draw)(const struct model *model, const double *prices, const double *means,
                 double *demands);
    /* Sets the signals that are known after sales, and moves its state on. It is also shown the
     * rounds of a run that is resumed. */
    void (*advance)(const struct model *model, const struct round_record *record);
    /* Right after that, in play alone: may set signals, or replace regrets and best payoffs. */
    void (*measure)(const struct model *model, struct round_record *record);
};

/* From the lowest to the highest. Ends with NULL. */
extern const struct market_model *const MARKET_MODELS[];

enum {
    MODEL_STACK_LIMIT = 5,
    MODEL_WARNING_LIMIT = 2
};

struct model_choice {
    const struct market_model *model;
    const void *settings;
};

/* The buyers' surplus, which ends the array of signals. Where there are lanes it has a value for
 * each.
 */
#define SIGNAL_SURPLUS "consumer_surplus"

/* struct model_choice: a name, a map with a `name`, or the user's own code as external_model.h has
 * it. */
extern const struct key_type key_model;

/* An `applies` for the model of a joint family, which has that family's name. */
bool model_is_of_family(const struct market_model *self, const struct scenario *scenario);

/* Sets the scenario's stack of models, its traits and its signals. */
bool models_resolve(struct scenario *scenario, struct error *error);

/* Calls the `prepare` of the model that the scenario names. A second call does nothing. */
bool models_prepare(struct scenario *scenario, struct external_runtime *runtime,
                    struct error *error);

/* The files that the models were read from, which no seller may see. */
struct texts models_files(const struct scenario *scenario, struct arena *arena);

static inline void model_supply(double *value, double fallback)
{
    *value = isnan(*value) ? fallback : *value;
}
