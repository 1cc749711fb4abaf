/* Laned. */
#include "market/core/measure/summing.h"

static void add(struct tally *tally, const struct round_record *record, double *payoffs)
{
    for (size_t i = 0; i < tally->scenario->seat_count; i++) {
        real *totals = (real *)tally->now.totals + i * TOTAL_COUNT;
        real price = ((const real *)record->prices)[i];
        real demand = ((const real *)record->demands)[i];
        real regret = ((const real *)record->regrets)[i];
        real best = ((const real *)record->best_payoffs)[i];
        real margin = price - tally->scenario->seats[i].terms.cost;
        real gap = price - (tally->nash ? tally->nash[i] : NAN);
        totals[TOTAL_REVENUE] += price * demand;
        totals[TOTAL_PROFIT] += margin * demand;
        totals[TOTAL_REGRET] += regret;
        totals[TOTAL_BEST_PAYOFF] += best;
        totals[TOTAL_PRICE] += price;
        totals[TOTAL_SQUARED_DISTANCE] += gap * gap;
        ((real *)payoffs)[i] = best - regret;
    }
}

const struct summing LANED(summing) = {add};
