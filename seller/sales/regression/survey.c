#include "seller/sales/regression/survey.h"

bool survey_make(struct survey *survey, const struct sales *sales, size_t seller,
                 const struct family *family, struct error *error)
{
    *survey = (struct survey){.prices = RANGE_EMPTY};
    double costs = 0;
    for (size_t i = 0; i < sales->count; i++) {
        size_t at = i * sales->sellers.count + seller;
        if (!isnan(sales->demands[at]) && !range_holds(family->support, sales->demands[at]))
            return fail_input(
                error, "row %u: the demand of '%s' is %g, which cannot occur in the %s family",
                sales->rows[at], sales->sellers.items[seller], sales->demands[at], family->name);
        survey->prices = range_with(survey->prices, sales->prices[at]);
        survey->mean_price += (sales->prices[at] - survey->mean_price) / ((double)i + 1);
        if (!isnan(sales->costs[at]))
            survey->cost += (sales->costs[at] - survey->cost) / ++costs;
    }
    survey->cost = costs > 0 ? survey->cost : NAN;
    struct range seen = survey->prices;
    if (seen.high > seen.low)
        survey->range = seen;
    else
        survey->range =
            seen.high > 0 ? (struct range){0.9 * seen.low, 1.1 * seen.high} : (struct range){0, 1};
    return true;
}
