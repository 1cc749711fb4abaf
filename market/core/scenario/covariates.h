/* Covariates: numbers that change from round to round whatever the sellers do, such as the weather,
 * and shift their demand. A resolved scenario holds a file's values, so it needs the file no more.
 */
#pragma once

#include "common/config/keys.h"

enum covariate_kind {
    COVARIATE_GAUSSIAN, /* a stationary AR(1) process with mean 0 */
    COVARIATE_CHAIN,    /* a Markov chain on `values` */
    COVARIATE_SERIES    /* `series`, repeated */
};

struct covariate {
    const char *name;
    double sd;
    double persistence; /* the correlation of one round's value with the last */
    struct numbers values;
    double stay; /* the chance of keeping the last value; NaN for independent draws */
    const char *file;
    const char *column;
    struct numbers series;
    bool is_public;
    const struct node *place;

    /* Worked out from the above. */
    enum covariate_kind kind;
    struct numbers levels; /* as for a signal */
    bool has_few_values;   /* `levels` are then all of them */
};

struct covariates {
    struct covariate *items;
    size_t count;
};

extern const struct key_type key_covariates; /* struct covariates */

/* Reads a seller's `effects`, which may be NULL, into an array by covariate. */
bool covariates_read_effects(const struct covariates *covariates, const struct node *map,
                             double **effects, const struct key_reading *reading);

enum {
    STATE_LIMIT = 4096
};

/* Whether their values have up to that many combinations. */
bool covariates_have_few_states(const struct covariates *covariates);

/* Where its values lie, but for a chance that is too small to meet. */
struct range covariate_range(const struct covariate *covariate);
