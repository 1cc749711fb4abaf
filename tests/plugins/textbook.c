/* A market model for the tests: linear demand, or with `logit: 1` the logit choice. `fault` names a
 * way to go wrong. */
#include <bertrand/demand.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>

enum fault {
    NONE,
    IMPURE,
    INFINITE,
    LEAVES_OUT,
    CRASHES
};

struct state {
    const struct bertrand_market *market;
    int is_logit;
    int fault;
};

static void *create(const struct bertrand_market *market)
{
    struct state *state = malloc(sizeof *state);
    double fault = bertrand_market_number(market, "fault", NONE); /* NaN if it is no number */
    if (state)
        *state = (struct state){market, bertrand_market_number(market, "logit", 0) > 0,
                                fault > 0 ? (int)fault : NONE};
    return state;
}

static void mean(const void *opaque, const double *prices, double *means)
{
    static double calls;
    const struct state *state = opaque;
    if (state->fault == CRASHES)
        raise(SIGSEGV);
    if (state->is_logit) {
        double appeals[] = {exp((2 - prices[0]) / 0.25), exp((2.2 - prices[1]) / 0.25)};
        means[0] = appeals[0] / (1 + appeals[0] + appeals[1]);
        means[1] = appeals[1] / (1 + appeals[0] + appeals[1]);
        return;
    }
    means[0] = 10 - 2 * prices[0] + 0.8 * prices[1] + (state->fault == IMPURE ? ++calls : 0);
    if (state->market->covariate_count > 0)
        means[0] += state->market->covariates[0];
    if (state->fault != LEAVES_OUT)
        means[1] = state->fault == INFINITE ? INFINITY : 9 - 1.8 * prices[1] + 0.7 * prices[0];
}

const struct bertrand_demand bertrand_demand = {
    .version = BERTRAND_DEMAND_VERSION,
    .settings = (const char *const[]){"logit", "fault", NULL},
    .create = create,
    .mean = mean,
    .destroy = free,
};
