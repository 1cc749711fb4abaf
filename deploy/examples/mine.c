/* A policy as a plugin in C: it shades the rivals' mean price. */
#include <bertrand/policy.h>
#include <stdlib.h>

struct state {
    const struct bertrand_seat *seat;
    double share;
    double price;
};

static void *create(const struct bertrand_seat *seat)
{
    struct state *state = malloc(sizeof *state);
    if (state)
        *state = (struct state){seat, bertrand_number(seat, "share", 0.95), seat->high};
    return state;
}

static void observe(void *own, const struct bertrand_observation *observation)
{
    struct state *state = own;
    const struct bertrand_seat *seat = state->seat;
    double sum = 0;
    for (size_t i = 0; i < seat->seller_count; i++)
        sum += i == seat->index ? 0 : observation->prices[i];
    double wanted = state->share * sum / (double)(seat->seller_count - 1);
    state->price = wanted < seat->low ? seat->low : wanted > seat->high ? seat->high : wanted;
}

static double price(void *own, const struct bertrand_context *context)
{
    return ((const struct state *)own)->price;
}

static const char *const SETTINGS[] = {"share", NULL};

const struct bertrand_policy bertrand_policy = {
    .version = BERTRAND_POLICY_VERSION,
    .settings = SETTINGS,
    .create = create,
    .observe = observe,
    .price = price,
    .destroy = free,
};
