/* A market's demand as a plugin for Bertrand, in C or any language that can export a C table.
 *
 * Define `bertrand_demand`, build a shared library, and name it in a scenario:
 *
 *     cc -O2 -shared -fPIC $(pkg-config --cflags bertrand) world.c -o world.so
 *     model: {plugin: ./world.so, memory: 0.4}
 *
 * One process may serve many runs at once, so keep all that changes in the state that `create`
 * returns. A state must depend on its market and on these calls alone: a resumed run shows it every
 * round again.
 *
 * Within one version, fields are only ever added at the end of struct bertrand_market. */
#ifndef BERTRAND_DEMAND_H
#define BERTRAND_DEMAND_H

#include "policy.h"

#ifdef __cplusplus
extern "C" {
#endif

#define BERTRAND_DEMAND_VERSION 1

/* It outlives the state. Arrays are by seller, in the order of the price vector. */
struct bertrand_market {
    const char *const *sellers;
    size_t seller_count;
    const double *costs;
    const double *lows; /* the price ranges */
    const double *highs;
    int64_t rounds;   /* rounds 0 to this one are played */
    uint64_t seed[2]; /* for a generator of its own: the low bits, then the high */
    const struct bertrand_setting *settings;
    size_t setting_count;
    const char *json; /* all of this as JSON, with settings that are lists or maps too */
    const char *const *covariate_names;
    const double
        *covariates; /* the open round's values, from the first call to `before` or `mean` */
    size_t covariate_count;
    /* The open round's draw with this number: uniform between 0 and 1, or standard normal. The same
     * seed, round and number always give the same draw. Within `create` the round is -1. */
    double (*uniform)(const struct bertrand_market *market, size_t number);
    double (*normal)(const struct bertrand_market *market, size_t number);
    /* Within `create` this refuses the market, and later it fails the run. It copies the message
     * and returns. After it only `destroy` is called. */
    void (*fail)(const struct bertrand_market *market, const char *message);
};

enum bertrand_output_kind {
    BERTRAND_PUBLIC,  /* set in `before`, and shown to all before they price */
    BERTRAND_PRIVATE, /* likewise, but always by seller, and each sees its own */
    BERTRAND_HIDDEN,  /* likewise, but only recorded */
    BERTRAND_FIGURE   /* set in `after`, and only recorded; NaN stands for none */
};

/* A named number of each round. Results give its mean, and the export has it as a column. */
struct bertrand_output {
    const char *name; /* letters, digits and underscores */
    int32_t kind;     /* enum bertrand_output_kind */
    int32_t is_by_seller;
};

/* `outputs`, in the calls, has a pointer for each entry of that list: to its one value, or to one
 * for each seller. A value stays until it is set again. */
struct bertrand_demand {
    uint32_t version; /* BERTRAND_DEMAND_VERSION */
    /* The settings that it takes, ending with NULL. Others are refused. NULL takes any. */
    const char *const *settings;
    /* Ends with an entry that has no name. May be NULL. */
    const struct bertrand_output *outputs;
    /* Returns the state. NULL is a failure. */
    void *(*create)(const struct bertrand_market *market);
    /* Opens a round. May be NULL. */
    void (*before)(void *state, int64_t round, double *const *outputs);
    /* Each seller's mean demand at these prices. It is asked about many that are never posted, and
     * must change nothing. */
    void (*mean)(const void *state, const double *prices, double *means);
    /* May replace the demands, which hold the draws of the sellers' families. May be NULL. */
    void (*draw)(void *state, const double *prices, const double *means, double *demands);
    /* Moves the state on, after a round's sales. May be NULL. */
    void (*after)(void *state, const double *prices, const double *demands, double *const *outputs);
    /* May be NULL. */
    void (*destroy)(void *state);
};

__attribute__((visibility("default"))) extern const struct bertrand_demand bertrand_demand;

/* A setting that is a number, or `fallback` if it was not given. Anything else is refused. */
static inline double bertrand_market_number(const struct bertrand_market *market, const char *name,
                                            double fallback)
{
    for (size_t i = 0; i < market->setting_count; i++) {
        if (strcmp(market->settings[i].name, name) != 0)
            continue;
        if (__builtin_isnan(market->settings[i].number)) {
            char message[100] = "this setting must be a number: ";
            (market->fail)(market, strncat(message, name, 60));
        }
        return market->settings[i].number;
    }
    return fallback;
}

#ifdef __cplusplus
}
#endif

#endif
