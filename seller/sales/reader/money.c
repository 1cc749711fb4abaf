/* Tells whether a column called "sales" is money or units. Money is the price times a whole number
 * of units, to the cent or to the nearest whole sum, and units are whole whatever the price. */
#include "seller/sales/reader/reading.h"

#include <math.h>

struct evidence {
    size_t rows;
    size_t whole;
    size_t multiples[2]; /* of the price, to a cent and to a whole sum */
    double shock[2];     /* the log of the chance that units would all be such multiples */
};

static struct evidence weigh(const struct reading *reading, const struct slot *slot)
{
    static const double ROUNDINGS[] = {0.00501, 0.501};
    struct evidence evidence = {0};
    for (size_t record = 0; record < reading->record_count; record++) {
        double sales = *record_number(reading, record, slot->demand);
        double price = *record_number(reading, record, slot->price);
        if (!(sales > 0 && price > 0))
            continue;
        evidence.rows++;
        evidence.whole += sales == floor(sales);
        for (size_t i = 0; i < COUNT_OF(ROUNDINGS); i++) {
            evidence.multiples[i] += fabs(remainder(sales, price)) <= ROUNDINGS[i];
            evidence.shock[i] += log(fmin(2 * ROUNDINGS[i] / price, 1));
        }
    }
    return evidence;
}

static bool settle(struct reading *reading, struct slot *slot)
{
    struct column *column = &reading->columns[slot->demand];
    const char *title = column->heading.title;
    struct evidence evidence = weigh(reading, slot);
    bool is_whole = evidence.whole == evidence.rows;
    double share = (double)evidence.multiples[is_whole] / (double)evidence.rows;
    if (amount_is_money(column->sample) ||
        (share >= 0.98 && evidence.shock[is_whole] < log(1e-3))) {
        slot->revenue = slot->demand;
        slot->demand = NO_COLUMN;
        account_note(reading, "'%s' is money, since it %s. If it is units, add --demand", title,
                     share >= 0.98 ? "is a multiple of the price" : "bears a currency");
    } else if (is_whole && share < 0.9) {
        account_note(reading,
                     "'%s' is units, since it is whole and no multiple of the price. If it is "
                     "money, name it with --revenue",
                     title);
    } else if (evidence.rows > 0) {
        return fail_input(reading->error,
                          "the data cannot tell whether '%s' is money or units; name it with "
                          "--demand if it is units, or with --revenue if it is money",
                          title) ||
               account_remedy(reading, "demand", title);
    }
    return true;
}

bool money_settle(struct reading *reading)
{
    for (struct slot *slot = reading->slots; slot < reading->slots + reading->slot_count; slot++) {
        if (slot->is_demand_unsure && !settle(reading, slot))
            return false;
        if (slot->revenue != NO_COLUMN)
            account_note(reading, "%s is '%s' divided by '%s'",
                         slot->price == NO_COLUMN ? "the price" : "demand",
                         reading->columns[slot->revenue].heading.title,
                         reading->columns[slot->price == NO_COLUMN ? slot->demand : slot->price]
                             .heading.title);
    }
    return true;
}
