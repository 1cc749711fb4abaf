/* The market of reference.yaml as a plugin. To build and play it:
 *
 *   cc -O2 -shared -fPIC $(pkg-config --cflags bertrand) reference.c -o reference.so
 *   market run reference.yaml --set 'model={plugin: ./reference.so, memory: 0.4}'
 */
#include <bertrand/demand.h>
#include <stdlib.h>

struct state {
    double memory;
    double reference;
};

enum {
    REFERENCE,
    GAP
};

static const struct bertrand_output OUTPUTS[] = {
    [REFERENCE] = {.name = "reference", .kind = BERTRAND_PUBLIC},
    [GAP] = {.name = "gap", .kind = BERTRAND_FIGURE},
    {0},
};

static void *create(const struct bertrand_market *market)
{
    if (market->seller_count != 2)
        market->fail(market, "it is for two sellers");
    struct state *state = malloc(sizeof *state);
    if (state)
        *state = (struct state){bertrand_market_number(market, "memory", 0.4), 1.5};
    return state;
}

static void before(void *opaque, int64_t round, double *const *outputs)
{
    const struct state *state = opaque;
    *outputs[REFERENCE] = state->reference;
}

static void mean(const void *opaque, const double *prices, double *means)
{
    const struct state *state = opaque;
    means[0] = 5 - 2 * prices[0] + 0.4 * prices[1] + 0.1 * state->reference;
    means[1] = 6 - 3 * prices[1] + 0.7 * prices[0] + 0.5 * state->reference;
}

static void after(void *opaque, const double *prices, const double *demands, double *const *outputs)
{
    struct state *state = opaque;
    *outputs[GAP] = 0.8 * prices[0] + 0.2 * prices[1] - state->reference;
    state->reference += (1 - state->memory) * *outputs[GAP];
}

const struct bertrand_demand bertrand_demand = {
    .version = BERTRAND_DEMAND_VERSION,
    .settings = (const char *const[]){"memory", NULL},
    .outputs = OUTPUTS,
    .create = create,
    .before = before,
    .mean = mean,
    .after = after,
    .destroy = free,
};
