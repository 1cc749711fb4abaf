#include "seller/learning/inference/forecast.h"

#include "common/math/range.h"

/* What a review leaves of the sums, so that they follow a rival who changes its ways. */
#define KEPT 0.9

/* The most that a running mean remembers. */
#define REMEMBERED_ROUNDS 50

double forecast_rate(int64_t rounds)
{
    return greatest(1 / (1 + (double)rounds / 4), 1.0 / REMEMBERED_ROUNDS);
}

void forecast_review(struct forecast *forecast, size_t lane, double *prices)
{
    size_t width = forecast->width;
    for (size_t j = 0; j < forecast->seller_count; j++) {
        double *place = forecast->fields + j * FORECAST_FIELDS * width;
        double rival[FORECAST_FIELDS];
        lane_take(FORECAST_FIELDS, rival, place, width, lane);
        if (rival[FORECAST_SQUARE] > 0)
            rival[FORECAST_PERSISTENCE] = range_clamp(
                (struct range){-1, 1}, rival[FORECAST_PRODUCT] / rival[FORECAST_SQUARE]);
        rival[FORECAST_SQUARE] *= KEPT;
        rival[FORECAST_PRODUCT] *= KEPT;
        rival[FORECAST_REVIEWED_MEAN] = rival[FORECAST_MEAN];
        lane_put(FORECAST_FIELDS, place, rival, width, lane);
        prices[j] = j == forecast->own ? prices[j] : rival[FORECAST_MEAN];
    }
}
