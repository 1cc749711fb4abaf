#include "seller/learning/inference/shadow_price.h"

enum {
    HALVINGS = 18,
    TERM_LIMIT = 2000
};

static double sales_at(const struct prospect *prospect, double shadow, double *slopes)
{
    struct weak_prior_config config = *prospect->config;
    config.cost += shadow;
    double sales = 0;
    for (size_t k = 0; k < STAGE_POINTS; k++) {
        double price = local_demand_best_response(&config, prospect->price, prospect->indices[k],
                                                  prospect->beta);
        struct link_value link =
            config.family->link(prospect->indices[k] - prospect->beta * (price - prospect->price));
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
    struct range shadow = {0, greatest(prospect->config->prices.high - prospect->config->cost, 0)};
    for (int i = 0; i < HALVINGS && aim < demand; i++) {
        double middle = range_at(shadow, 0.5);
        *(sales_at(prospect, middle, &slopes) > aim ? &shadow.low : &shadow.high) = middle;
    }
    return shadow.low;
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
