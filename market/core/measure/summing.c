/* Laned. */
#include "market/core/measure/summing.h"

UNROLLABLE void add_status(struct status_totals *totals, const struct price_status *status)
{
    integer *sums = (integer *)totals->sums;
    sums[STATUS_INFORMATION_AGE] += status->information_age;
    sums[STATUS_MISSED] += status->missed & 1;
    sums[STATUS_REJECTED] += status->rejected & 1;
    if (!lanes_where((status->response | status->round_trip) != 0)) {
        totals->instant_rounds++;
        return;
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        histogram_add(&totals->durations[(size_t)DURATION_RESPONSE * LANES + lane],
                      IN_LANE(status->response, lane));
        histogram_add(&totals->durations[(size_t)DURATION_ROUND_TRIP * LANES + lane],
                      IN_LANE(status->round_trip, lane));
    }
}

static void add(struct tally *tally, const struct round_record *record, double *closing)
{
    const real *prices = (const real *)record->prices;
    real lowest = prices[0];
    real ties = splat(0);
    for (size_t i = 1; i < tally->scenario->seat_count; i++)
        lowest = lanes_least(lowest, prices[i]);
    for (size_t i = 0; i < tally->scenario->seat_count; i++)
        ties += pick(prices[i] == lowest, 1, 0);
    real share = 1 / ties;
    for (size_t i = 0; i < tally->scenario->seat_count; i++) {
        real *totals = (real *)tally->now.totals + i * TOTAL_COUNT;
        real price = prices[i];
        real demand = ((const real *)record->demands)[i];
        real regret = ((const real *)record->regrets)[i];
        real best = ((const real *)record->best_payoffs)[i];
        real margin = price - tally->scenario->seats[i].config.cost;
        real gap = price - (tally->nash ? tally->nash[i] : NAN);
        totals[TOTAL_REVENUE] += price * demand;
        totals[TOTAL_PROFIT] += margin * demand;
        totals[TOTAL_REGRET] += regret;
        totals[TOTAL_BEST_PAYOFF] += best;
        totals[TOTAL_PRICE] += price;
        totals[TOTAL_SQUARED_DISTANCE] += gap * gap;
        totals[TOTAL_CHEAPEST] += pick(price == lowest, share, 0);
        real *parts = (real *)closing + i * CLOSING_PART_COUNT;
        parts[CLOSING_PAYOFF] = best - regret;
        parts[CLOSING_PROFIT] = margin * demand;
        parts[CLOSING_PRICE] = price;
        add_status(&tally->statuses[i], &record->statuses[i]);
    }
}

const struct summing LANED(summing) = {add};
