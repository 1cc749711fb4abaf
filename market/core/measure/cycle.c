#include "market/core/measure/cycle.h"

#include "common/math/interval.h"

enum {
    ANCHORS = 4, /* rounds from which a cycle is looked for, since one may be an experiment */
    RETURNS = 6  /* to the anchor's prices, any of which may be the cycle's end */
};

#define MOSTLY 0.9

/* Prices that stay within this share of themselves are steady. */
#define STEADY 1e-4

static bool are_same(const struct closing *closing, size_t a, size_t b)
{
    for (size_t i = 0; i < closing->seat_count; i++) {
        if (closing_row(closing, CLOSING_PRICE, a)[i] != closing_row(closing, CLOSING_PRICE, b)[i])
            return false;
    }
    return true;
}

static double depth_between(const struct closing *closing, size_t first, size_t end)
{
    double sum = 0;
    for (size_t i = 0; i < closing->seat_count; i++) {
        struct range prices = RANGE_EMPTY;
        for (size_t row = first; row < end; row++)
            prices = range_with(prices, closing_row(closing, CLOSING_PRICE, row)[i]);
        sum += prices.high - prices.low;
    }
    return sum / (double)closing->seat_count;
}

/* Only changes of price count, since slow prices are like themselves at any short lag. */
static bool repeats_after(const struct closing *closing, size_t length)
{
    double changes = 0;
    double repeats = 0;
    for (size_t row = length + 1; row < closing->rounds; row++) {
        if (are_same(closing, row, row - 1))
            continue;
        changes++;
        repeats +=
            are_same(closing, row, row - length) && are_same(closing, row - 1, row - 1 - length);
    }
    return changes > 0 && repeats >= MOSTLY * changes;
}

static struct cycle exact_cycle(const struct closing *closing, size_t anchor)
{
    double alike = 0;
    for (size_t row = 0; row < closing->rounds; row++)
        alike += are_same(closing, row, anchor);
    if (alike >= MOSTLY * (double)closing->rounds)
        return (struct cycle){1, 0, true};
    while (anchor > 0 && are_same(closing, anchor, anchor - 1))
        anchor--;
    for (size_t row = anchor + 2, returns = 0; row < closing->rounds && returns < RETURNS; row++) {
        if (!are_same(closing, row, anchor) || are_same(closing, row - 1, anchor))
            continue;
        if (2 * (row - anchor) <= closing->rounds && repeats_after(closing, row - anchor))
            return (struct cycle){(double)(row - anchor), depth_between(closing, anchor, row),
                                  true};
        returns++;
    }
    return (struct cycle){NAN, NAN, false};
}

/* From one rise of the lowest price, out of the bottom third of its span and into the top third,
 * to the next. The rises of mere noise come far less regularly than this asks. */
static struct cycle rough_cycle(const struct closing *closing)
{
    struct range span = RANGE_EMPTY;
    for (size_t row = 0; row < closing->rounds; row++)
        span = range_with(span, closing_lowest_price(closing, row));
    struct moments lengths = {0};
    struct moments depths = {0};
    bool is_low = false;
    for (size_t row = 0, risen_at = 0; row < closing->rounds; row++) {
        double price = closing_lowest_price(closing, row);
        if (is_low && price > range_at(span, 2.0 / 3)) {
            moments_add(&lengths, risen_at ? (double)(row - risen_at) : NAN);
            moments_add(&depths, risen_at ? depth_between(closing, risen_at, row) : NAN);
            risen_at = row;
            is_low = false;
        }
        is_low = is_low || price < range_at(span, 1.0 / 3);
    }
    double count = (double)lengths.count;
    double leeway = least(0.03 * count, 0.25); /* a few gaps can be alike by chance */
    bool is_regular = count >= 3 &&
                      (count + 2) * lengths.mean >= MOSTLY * (double)closing->rounds &&
                      sqrt(lengths.squares / (count - 1)) <= leeway * lengths.mean;
    return is_regular ? (struct cycle){lengths.mean, depths.mean, false}
                      : (struct cycle){NAN, NAN, false};
}

struct cycle cycle_of(const struct closing *closing)
{
    if (closing->rounds > 1 &&
        depth_between(closing, 0, closing->rounds) <= STEADY * closing_lowest_price(closing, 0))
        return (struct cycle){1, 0, true};
    for (size_t i = 0; closing->rounds > 1 && i < ANCHORS; i++) {
        struct cycle cycle =
            exact_cycle(closing, i * (closing->rounds - 1) / (2 * (size_t)ANCHORS));
        if (cycle.is_exact)
            return cycle;
    }
    return rough_cycle(closing);
}
