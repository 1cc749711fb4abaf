/* The built-in policy `undercut` as a plugin, for a seller that starts at its highest price. */
#include <bertrand/policy.h>
#include <stdlib.h>

struct state {
    const struct bertrand_seat *seat;
    double by;
    double price;
};

static void *create(const struct bertrand_seat *seat)
{
    struct state *state = malloc(sizeof *state);
    if (state)
        *state = (struct state){seat, bertrand_number(seat, "by", 0.02), seat->high};
    return state;
}

static void observe(void *own, const struct bertrand_observation *observation)
{
    struct state *state = own;
    const struct bertrand_seat *seat = state->seat;
    double cheapest = __builtin_inf();
    for (size_t i = 0; i < seat->seller_count; i++) {
        if (i != seat->index && observation->prices[i] < cheapest)
            cheapest = observation->prices[i];
    }
    double wanted = (1 - state->by) * cheapest;
    wanted = wanted < seat->cost ? seat->cost : wanted;
    state->price = wanted < seat->low ? seat->low : wanted > seat->high ? seat->high : wanted;
}

static double price(void *own, const struct bertrand_context *context)
{
    return ((const struct state *)own)->price;
}

const struct bertrand_policy bertrand_policy = {
    BERTRAND_POLICY_VERSION, NULL, create, observe, price, free};
