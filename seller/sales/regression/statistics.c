#include "seller/sales/regression/statistics.h"

bool statistics_of(struct summary_statistics *statistics, const struct sales *sales, size_t seller,
                   const struct family *family, struct error *error)
{
    *statistics = (struct summary_statistics){.prices = RANGE_EMPTY};
    double costs = 0;
    double prices = 0;
    for (size_t i = 0; i < sales->count; i++) {
        size_t at = i * sales->sellers.count + seller;
        if (isnan(sales->prices[at]))
            continue;
        if (!isnan(sales->demands[at]) && !range_holds(family->support, sales->demands[at]))
            return fail_input(
                error, "row %u: the demand of '%s' is %g, which cannot occur in the %s family",
                sales->rows[at], sales->sellers.items[seller], sales->demands[at], family->name);
        statistics->prices = range_with(statistics->prices, sales->prices[at]);
        statistics->mean_price += (sales->prices[at] - statistics->mean_price) / ++prices;
        if (!isnan(sales->costs[at]))
            statistics->cost += (sales->costs[at] - statistics->cost) / ++costs;
    }
    statistics->cost = costs > 0 ? statistics->cost : NAN;
    struct range seen = statistics->prices;
    if (seen.high > seen.low)
        statistics->range = seen;
    else
        statistics->range =
            seen.high > 0 ? (struct range){0.9 * seen.low, 1.1 * seen.high} : (struct range){0, 1};
    return true;
}
