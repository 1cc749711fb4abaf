#include "seller/sales/advice/held_out.h"

#include <math.h>

enum {
    FOLDS = 5,
    LEAST_ROUNDS = 10,
    ENOUGH_ROUNDS = 20000 /* held out, after which further folds add nothing */
};

static double loss_of(const struct family *family, double demand, double mean)
{
    if (!family->has_dispersion)
        return (demand - mean) * (demand - mean);
    mean = greatest(mean, 1e-300);
    return 2 * ((demand > 0 ? demand * log(demand / mean) : 0) - demand + mean);
}

/* Neighbouring rounds fall into different folds, so that each fit sees every year and store. */
static bool is_in_fold(size_t observation, size_t fold)
{
    return ((observation * UINT64_C(0x9e3779b97f4a7c15) >> 32) * FOLDS >> 32) == fold;
}

/* Returns how many rounds it has added to the sums. */
static size_t add_fold(const struct sales *sales, const struct family *family,
                       struct regression_request request, size_t fold, struct held_out *sums)
{
    struct arena arena = {0};
    size_t n = sales->sellers.count;
    const struct sales *whole = request.sales;
    struct sales training = *whole;
    training.demands = arena_doubles(&arena, sales->count * n);
    double mean = 0;
    for (size_t i = 0, at = request.seller, seen = 0; i < sales->count; i++, at += n) {
        training.demands[at] = is_in_fold(i, fold) ? NAN : whole->demands[at];
        if (!isnan(training.demands[at]))
            mean += (sales->demands[at] - mean) / (double)++seen;
    }
    request.sales = &training;
    struct regression fit = regression_fit(&request, &arena);
    bool is_demand_logged = whole != sales && request.family->is_linear;
    size_t count = 0;
    for (size_t i = 0; fit.rounds >= fit.least_rounds && i < sales->count; i++) {
        double demand = sales->demands[i * n + request.seller];
        double index = is_in_fold(i, fold) ? regression_index_at(&fit, &request, i) : NAN;
        if (isnan(demand + index))
            continue;
        double predicted =
            is_demand_logged ? exp(index + fit.dispersion / 2) : request.family->link(index).mean;
        sums->model += loss_of(family, demand, least(predicted, 1e100));
        sums->mean += loss_of(family, demand, mean);
        count++;
    }
    arena_free(&arena);
    return count;
}

struct held_out held_out_score(const struct sales *sales, const struct family *family,
                               struct regression_request request)
{
    struct held_out sums = {0};
    size_t count = 0;
    request.wants_covariance = false;
    request.levels = NULL;
    for (size_t fold = 0; fold < FOLDS && count < ENOUGH_ROUNDS; fold++)
        count += add_fold(sales, family, request, fold, &sums);
    if (count < LEAST_ROUNDS)
        return (struct held_out){NAN, NAN};
    return (struct held_out){sums.model / (double)count, sums.mean / (double)count};
}
