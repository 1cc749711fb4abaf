#include "seller/learning/inference/shadow_price.h"

enum {
    STEP_LIMIT = 40,
    TERM_LIMIT = 2000
};

static double sales_at(const struct prospect *prospect, double shadow, double *slopes)
{
    struct weak_prior_config config = *prospect->config;
    config.cost += shadow;
    double sales = 0;
    struct link_value link = {0};
    for (size_t k = 0; k < STAGE_POINTS; k++) {
        double index = prospect->indices[k];
        if (k == 0 || index != prospect->indices[k - 1]) {
            double price =
                local_demand_best_response(&config, prospect->price, index, prospect->beta);
            link = config.family->link(index - prospect->beta * (price - prospect->price));
        }
        sales += greatest(link.mean, 0) * prospect->rounds / STAGE_POINTS;
        *slopes += link.slope * prospect->rounds / STAGE_POINTS;
    }
    return sales;
}

/* Sales are lumpy, so it pays to aim a little short of the stock. For exponential demand in
 * continuous time, Gallego and van Ryzin's (1994) best price sells at the rate that is the mean of
 * a Poisson count of the unhindered demand, cut off at the stock. Both are in lumps here. */
static double sales_to_aim_at(double demand, double stock)
{
    double term = 1;
    double sum = 1;
    for (int k = 0; k < stock && term > 1e-12 * sum && sum < 1e12; k++) {
        term *= (stock - k) / demand;
        sum += term;
    }
    return demand * (1 - 1 / sum);
}

/* By the Illinois form of regula falsi. `excess` is what would be sold beyond the aim at no
 * shadow price. */
static double shadow_that_sells(const struct prospect *prospect, double aim, double excess)
{
    double slopes = 0;
    double ends[] = {0, greatest(prospect->config->prices.high - prospect->config->cost, 0)};
    double excesses[] = {excess, sales_at(prospect, ends[1], &slopes) - aim};
    double shadow = ends[1];
    for (int i = 0, last = -1; i < STEP_LIMIT && excesses[1] < 0; i++) {
        shadow = ends[0] + (ends[1] - ends[0]) * excesses[0] / (excesses[0] - excesses[1]);
        excess = sales_at(prospect, shadow, &slopes) - aim;
        if (fabs(excess) <= 1e-4 * aim)
            break;
        int side = excess < 0;
        ends[side] = shadow;
        excesses[side] = excess;
        excesses[1 - side] /= side == last ? 2 : 1;
        last = side;
    }
    return shadow;
}

double shadow_price(const struct prospect *prospect, double stock)
{
    double slopes = 0;
    double demand = sales_at(prospect, 0, &slopes);
    if (isinf(stock) || !(demand > 0))
        return 0;
    /* The variance of demand over its mean. */
    double lump = range_clamp((struct range){stock / TERM_LIMIT, stock},
                              prospect->dispersion * slopes / demand);
    double aim = lump * sales_to_aim_at(demand / lump, stock / lump);
    return demand - aim > 1e-4 * aim ? shadow_that_sells(prospect, aim, demand - aim) : 0;
}

double uncensored_demand(const struct family *family, double mean, double dispersion, double sold)
{
    if (family->is_linear) {
        double sd = sqrt(dispersion);
        struct link_value tail =
            family_probit.link(range_clamp((struct range){-20, 20}, (mean - sold) / sd));
        return greatest(mean + sd * tail.slope / tail.mean, sold);
    }
    if (!family->has_dispersion)
        return greatest(mean, sold);
    double count = sold / dispersion;
    double term = 1;
    double tail = 1; /* the chance of at least that count, over that of just it */
    for (int k = 1; k < TERM_LIMIT && term > 1e-12 * tail && tail < 1e12; k++) {
        term *= mean / dispersion / (count + k);
        tail += term;
    }
    return greatest(mean + sold / tail, sold);
}
