#include "market/core/scenario/model.h"

/* From the lowest to the highest. */
#define MODELS(X)                                                                                  \
    X(model_single_index)                                                                          \
    X(model_logit_choice)                                                                          \
    X(model_cheapest)                                                                              \
    X(model_segments)                                                                              \
    X(model_covariates)                                                                            \
    X(model_external)                                                                              \
    X(model_seasons)                                                                               \
    X(model_benchmarks)

#define DECLARE(model) extern const struct market_model model;
#define LIST(model) &(model),

MODELS(DECLARE)

const struct market_model *const MARKET_MODELS[] = {MODELS(LIST) NULL};
