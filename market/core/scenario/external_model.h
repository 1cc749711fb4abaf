/* A market model of the user's own, as a scenario names it: a Python class or a plugin.
 *
 * A trial before play finds what it declares, and the resolved scenario keeps that. So a stored run
 * is read without the model. */
#pragma once

#include "market/core/scenario/scenario.h"
#include "seller/policies/external.h"

/* One of its signals. */
struct model_output {
    const char *name;
    int kind; /* enum bertrand_output_kind */
    bool is_by_seller;
    struct numbers levels; /* if a Q-learner needs them */
};

struct model_outputs {
    struct model_output *items;
    size_t count;
};

struct model_declaration {
    bool has_state; /* it has `before` or `after`, or an output */
    bool draws;
    bool uses_seed;
    struct model_outputs outputs;
    const char *imports_sha256; /* of the modules that a class imports from its own folder */
    /* For the sellers with `initial: mean-profit`: by seat and then price, one after the other. */
    struct numbers mean_profits;
};

struct external_model {
    struct external_policy *code;
    bool is_declared;
    struct model_declaration declares;
    struct texts files; /* all that it was loaded from; set by the trial */
};

extern const struct market_model model_external;

/* Over struct model_declaration. */
extern const struct key MODEL_DECLARATION_KEYS[];

/* *model is NULL if the node names no code. */
bool external_model_read(struct external_model **model, const struct node *node,
                         const struct key_reading *reading);
const struct node *external_model_write(const struct external_model *model, struct arena *arena);

/* NULL if the scenario has none. */
static inline struct external_model *external_model_of(const struct scenario *scenario)
{
    return scenario->named_model.model == &model_external
               ? (struct external_model *)scenario->named_model.settings
               : NULL;
}
