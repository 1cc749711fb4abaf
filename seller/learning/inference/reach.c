#include "seller/learning/inference/reach.h"

/* From this scale on, the range is too wide. */
enum {
    FIRST_NARROW = 3
};

static const double RATES[RATE_COUNT] = {0.98, 0.5, 0.1, 0.02};
static const double WIDE_SCALES[FIRST_NARROW] = {0.6, 0.3, 0.1};

static bool is_binary(const struct reach *reach)
{
    return isfinite(reach->family->support.high);
}

/* One buyer a round often stays away, so binary demand needs more rounds without a sale. */
void reach_init(struct reach *reach, const struct family *family, struct range prices, double cost)
{
    static const double OF_COUNTS[RATE_COUNT] = {0.9, 0.07, 0.025, 0.005};
    static const double OF_BINARY[RATE_COUNT] = {0.4, 0.45, 0.12, 0.03};
    *reach = (struct reach){family, {greatest(prices.low, cost), prices.high}, .top = NAN};
    if (prices.high <= cost || prices.low - cost > (prices.high - cost) / 8)
        reach->top = prices.high;
    double narrow = (is_binary(reach) ? 0.04 : 0.1) / (SCALE_COUNT - FIRST_NARROW);
    for (size_t k = 0; k < SCALE_COUNT; k++) {
        for (size_t r = 0; r < RATE_COUNT; r++)
            reach->weights[k][r] = (k < FIRST_NARROW ? WIDE_SCALES[k] : narrow) *
                                   (is_binary(reach) ? OF_BINARY : OF_COUNTS)[r];
    }
}

static double price_at(const struct reach *reach, size_t scale, double times)
{
    return range_at(reach->prices, least(ldexp(times, -(int)scale), 1));
}

static double share_left(const struct reach *reach, size_t scale, double price)
{
    double ratio = greatest(price - reach->prices.low, 0) /
                   ldexp(reach->prices.high - reach->prices.low, -(int)scale);
    return 1 / (1 + ratio * ratio * ratio * ratio);
}

static double weight_from(const struct reach *reach, size_t first)
{
    double sum = 0;
    for (size_t k = first; k < SCALE_COUNT; k++) {
        for (size_t r = 0; r < RATE_COUNT; r++)
            sum += reach->weights[k][r];
    }
    return sum;
}

/* The line through a loss and a sale meets 0 at twice the best margin. */
static void interpolate(struct reach *reach)
{
    struct outcome sale = reach->sale;
    struct outcome loss = reach->loss;
    double choke =
        sale.price + (loss.price - sale.price) * sale.demand / (sale.demand - loss.demand);
    bool is_narrow =
        choke > greatest(sale.price, reach->prices.low) && choke < price_at(reach, FIRST_NARROW, 2);
    reach->top = is_narrow ? choke : reach->prices.high;
}

/* Binary demand is at its best near the scale. A count runs out at a few times its best margin. */
static void conclude(struct reach *reach)
{
    if (weight_from(reach, FIRST_NARROW) < 0.01) {
        reach->top = reach->prices.high;
        return;
    }
    size_t median = 0;
    while (median + 1 < SCALE_COUNT && weight_from(reach, median + 1) > 0.5)
        median++;
    if (median >= FIRST_NARROW &&
        weight_from(reach, median - 1) - weight_from(reach, median + 2) > 0.9)
        reach->top = price_at(reach, median, is_binary(reach) ? 2 : 0.8);
}

void reach_add(struct reach *reach, double price, double demand)
{
    reach->has_just_sold = demand > 0;
    if (demand > 0)
        reach->sale = (struct outcome){price, demand};
    if (demand < reach->loss.demand)
        reach->loss = (struct outcome){price, demand};
    if (reach->sale.demand > 0 && reach->loss.demand < 0) {
        interpolate(reach);
        return;
    }
    double total = 0;
    for (size_t k = 0; k < SCALE_COUNT; k++) {
        double left = share_left(reach, k, price);
        for (size_t r = 0; r < RATE_COUNT; r++) {
            reach->weights[k][r] *= demand > 0 ? RATES[r] * left : 1 - RATES[r] * left;
            total += reach->weights[k][r];
        }
    }
    for (size_t k = 0; k < SCALE_COUNT; k++) {
        for (size_t r = 0; r < RATE_COUNT; r++)
            reach->weights[k][r] = greatest(reach->weights[k][r] / total, 1e-100);
    }
    if (reach->sale.demand > 0)
        conclude(reach);
}

/* The posterior variance of the chance of a sale. */
static double disagreement_at(const struct reach *reach, double price)
{
    double mean = 0;
    double square = 0;
    for (size_t k = 0; k < SCALE_COUNT; k++) {
        double left = share_left(reach, k, price);
        for (size_t r = 0; r < RATE_COUNT; r++) {
            mean += reach->weights[k][r] * RATES[r] * left;
            square += reach->weights[k][r] * RATES[r] * left * RATES[r] * left;
        }
    }
    return (square - mean * mean) / (mean * (1 - mean));
}

double reach_probe(const struct reach *reach)
{
    if (!isnan(reach->top))
        return NAN;
    /* A price that is too high then loses as its square, so it comes from below. */
    if (reach->loss.demand < 0)
        return price_at(reach, SCALE_COUNT - 1, 1);
    double margin = reach->sale.price - reach->prices.low;
    if (reach->family->is_linear && reach->has_just_sold &&
        reach->sale.price < price_at(reach, FIRST_NARROW, 1))
        return greatest(reach->prices.low + 3 * margin, price_at(reach, SCALE_COUNT - 1, 1));
    if (weight_from(reach, FIRST_NARROW) < 0.4)
        return NAN;
    double best = NAN;
    double most = -INFINITY;
    for (size_t k = 1; k < SCALE_COUNT; k++) {
        double price = price_at(reach, k, 0.7);
        double disagreement = disagreement_at(reach, price);
        if (disagreement > most) {
            most = disagreement;
            best = price;
        }
    }
    return best;
}
