/* A model of one seller's demand that needs to be told nothing but the family.
 *
 * Mean demand is mu(theta . x), where x holds each price's distance from a reference, then 1, and
 * then the square of the own price's distance from the middle of its range. That last term lets the
 * slope at today's price differ from the slope at distant ones, so a wrong family matters little.
 *
 * The dispersion is Pearson's, and the prior is in units that the data give. So both are worked out
 * anew with the estimate, which happens each time that the history has grown by a sixteenth. */
#pragma once

#include "seller/learning/estimator/estimator.h"
#include "seller/learning/inference/reach.h"
#include "seller/learning/inference/signal_features.h"

/* Something other than a price that shifts the index. It runs from 0 to 1. */
struct effect_prior {
    double centre; /* the prior of its effect, in changes of the index that move demand by as much
                      again */
    double sd;
    bool is_share; /* it comes multiplied by mean demand, so its effect has no unit */
};

/* What is not told is NaN. */
struct weak_prior_config {
    const struct family *family;
    size_t seller_count; /* the signals and the covariates count among these */
    size_t covariate_count;
    const struct effect_prior *covariates;
    const struct signal_features
        *signals; /* they come after the prices, and before those; or NULL */
    size_t own;
    struct range prices;
    double cost;
    double intercept;
    double dispersion; /* phi */
    struct range beta;
    struct range gamma;
    double lambda; /* multiplies the prior's precision */
    double tolerance;
    double forgetting;
    double recency; /* round t weighs as t to this power */
    bool narrows;   /* a lane starts anew if its buyers prove to lie far down the range */
};

/* Weighted sums over the rounds, for the scale of demand and its dispersion. */
struct moments_of_demand {
    double rounds;
    double demand;
    double square;
    double weight; /* these three give later rounds more weight, since early forecasts are poor */
    double residual_square;
    double slope;
};

/* One lane's. It is as of the latest estimate. */
struct fit {
    /* The model's, with a lower top of the range once that has been narrowed. */
    struct weak_prior_config *config;
    struct range usual;  /* the range as the prior takes it; it stays while that top rises again */
    struct reach *reach; /* NULL unless it is still looking for its buyers */
    double *follows;     /* by seller: 1 if its price is to move with the own; NULL if none's is */
    struct moments_of_demand sums;
    bool has_fractions; /* some demand was neither 0 nor 1 */
    bool trusts_intercept;
    double *origins;    /* by seller: the reference prices */
    double *price_sums; /* by seller */
    double *theta;
    double dispersion;
    struct cholesky precision; /* theta's covariance is dispersion x the inverse of this */
};

/* What is summed from one estimate to the next. The prices' sums follow these. */
enum fresh_sum {
    FRESH_DEMAND,
    FRESH_SQUARE,
    FRESH_FRACTIONS, /* 0 if every demand was 0 or 1 */
    FRESH_RESIDUAL,
    FRESH_SLOPE,
    FRESH_WEIGHED_SQUARE, /* of the residual */
    FRESH_WEIGHED_SLOPE,
    FRESH_COUNT
};

struct weak_prior_model {
    struct weak_prior_config config;
    size_t width;
    size_t size; /* of theta */
    int64_t rounds;
    int64_t fitted_rounds; /* those behind the latest estimate; 0 before the first */
    int64_t due;
    struct estimator estimator;
    struct fit *fits;   /* by lane */
    unsigned searching; /* a bit for each lane whose `reach` is in doubt */
    /* For the work of each round, by entry and then lane. */
    double *features;
    double *thetas;
    double *origins;
    double *middles; /* of each lane's usual range */
    double *fresh;
    double fresh_weight;
    double *work[3];
};

/* The model must stay where it is. */
void weak_prior_init(struct weak_prior_model *model, const struct weak_prior_config *config,
                     size_t width, struct arena *arena);

/* Both are by lane, as in an observation. */
void weak_prior_observe(struct weak_prior_model *model, const double *prices, const double *demand);

static inline bool weak_prior_is_due(const struct weak_prior_model *model)
{
    return model->rounds >= model->due;
}

/* Brings every lane's estimate up to date. */
void weak_prior_refit(struct weak_prior_model *model);

/* Takes one lane back to its prior. It must come straight after a refit. */
void weak_prior_restart(struct weak_prior_model *model, size_t lane);

/* The price at which a lane should look for its buyers, or NaN if its estimate can be followed. */
static inline double weak_prior_probe(const struct fit *fit)
{
    return fit->reach ? reach_probe(fit->reach) : NAN;
}

/* The features of one lane's price vector. */
void weak_prior_features(const struct weak_prior_model *model, const struct fit *fit,
                         const double *prices, double *x);

/* The estimate of the index at one lane's price vector. */
double weak_prior_index(const struct weak_prior_model *model, const struct fit *fit,
                        const double *prices);

/* Bytes that one lane needs by the end of a run. */
double weak_prior_memory(const struct weak_prior_config *config, int64_t rounds);
