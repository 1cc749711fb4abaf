/* Turns each group of records into an observation, or drops it and says why. */
#include "common/base/text.h"
#include "common/math/range.h"
#include "seller/sales/reader/reading.h"

#include <string.h>

enum drop {
    DROP_NONE,
    DROP_NO_PRICE,
    DROP_ZERO_PRICE,
    DROP_NO_DEMAND,
    DROP_KINDS
};

struct assembly {
    struct reading *reading;
    struct sales *sales;
    size_t named; /* the sellers that a column names; they come first */
    struct omission drops[DROP_KINDS];
    size_t first; /* records of the earliest and the latest observation */
    size_t latest;
    uint32_t *
        *calendar; /* by effect that follows from the date: its level for each round's label */
};

static double number_or_nan(const struct reading *reading, size_t record, size_t column)
{
    return column == NO_COLUMN ? NAN : *record_number(reading, record, column);
}

/* Units that were worked out from money are whole, if the rounding of the money allows it. */
static double demand_of(const struct reading *reading, size_t record, const struct slot *slot,
                        double price)
{
    if (slot->demand != NO_COLUMN)
        return *record_number(reading, record, slot->demand);
    double revenue = number_or_nan(reading, record, slot->revenue);
    double units = price > 0 ? revenue / price : NAN;
    return fabs(round(units) * price - revenue) <= 0.00501 ? round(units) : units;
}

static double price_of(const struct reading *reading, size_t record, const struct slot *slot)
{
    if (slot->price != NO_COLUMN)
        return *record_number(reading, record, slot->price);
    double price = *record_number(reading, record, slot->revenue) /
                   *record_number(reading, record, slot->demand);
    return isfinite(price) ? price : NAN;
}

static void put_shifters(struct assembly *assembly, size_t record, const struct slot *slot,
                         size_t at)
{
    const struct reading *reading = assembly->reading;
    struct sales *sales = assembly->sales;
    for (size_t i = 0; slot->controls && i < sales->controls.count; i++) {
        double value = *record_number(reading, record, slot->controls[i]);
        sales->control_values[at * sales->controls.count + i] = value;
        sales->demands[at] = isnan(value) ? NAN : sales->demands[at];
    }
    for (size_t i = 0; i < sales->effect_count; i++)
        sales->effect_levels[at * sales->effect_count + i] =
            assembly->calendar[i]
                ? assembly->calendar[i][record_value(reading, record, LABEL_ROUND)]
                : record_value(reading, record, LABEL_EFFECTS + i);
}

static bool put(struct assembly *assembly, size_t record, const struct slot *slot, size_t seller)
{
    const struct reading *reading = assembly->reading;
    struct sales *sales = assembly->sales;
    size_t at = sales->count * sales->sellers.count + seller;
    uint32_t row = reading->records[record].row;
    double price = price_of(reading, record, slot);
    double demand = demand_of(reading, record, slot, price);
    double cost = isnan(reading->fixed_cost) ? number_or_nan(reading, record, slot->cost)
                                             : reading->fixed_cost;
    double before = sales->prices[at];
    if (price < 0 || cost < 0)
        return fail_input(reading->error, "row %u: the %s of '%.80s' is negative", row,
                          price < 0 ? "price" : "cost", sales->sellers.items[seller]);
    if (assembly->named && seller >= assembly->named && !reading->occurrences[record] &&
        fabs(price - before) > 0)
        return fail_input(reading->error,
                          "row %u: the price of '%.80s' is not that of row %u, in the same round; "
                          "keep one seller with --where",
                          row, sales->sellers.items[seller], sales->rows[at]);
    if (reading->repeats == REPEATS_SUM && !isnan(before + price)) {
        double total = sales->demands[at] + demand;
        price = before + (price - before) * (total > 0 ? demand / total
                                                       : 1 / (1.0 + reading->occurrences[record]));
        demand = total;
    }
    sales->prices[at] =
        isnan(price) && seller >= assembly->named && assembly->named ? before : price;
    sales->demands[at] = demand;
    sales->costs[at] = cost;
    sales->rows[at] = row;
    put_shifters(assembly, record, slot, at);
    return true;
}

static bool fill(struct assembly *assembly, size_t start, size_t end)
{
    const struct reading *reading = assembly->reading;
    struct sales *sales = assembly->sales;
    size_t n = sales->sellers.count;
    for (size_t at = sales->count * n; at < (sales->count + 1) * n; at++)
        sales->prices[at] = sales->demands[at] = NAN;
    for (size_t i = start; i < end; i++) {
        size_t record = reading->sorted[i];
        for (size_t slot = 0; slot < reading->slot_count; slot++) {
            if (!put(assembly, record, &reading->slots[slot], record_seller(reading, record, slot)))
                return false;
        }
    }
    return true;
}

static enum drop judge(const struct assembly *assembly, size_t *row)
{
    const struct sales *sales = assembly->sales;
    size_t first = sales->count * sales->sellers.count;
    for (size_t at = first; at < first + sales->sellers.count; at++) {
        if (isnan(sales->prices[at]))
            return DROP_NO_PRICE;
        if (sales->prices[at] == 0 && !assembly->reading->keeps_zero_prices) {
            *row = sales->rows[at];
            return DROP_ZERO_PRICE;
        }
    }
    return assembly->reading->request->own && isnan(sales->demands[first + sales->own])
               ? DROP_NO_DEMAND
               : DROP_NONE;
}

static void keep(struct assembly *assembly, size_t record)
{
    const struct reading *reading = assembly->reading;
    struct sales *sales = assembly->sales;
    uint32_t round = reading->rounds[record];
    if (sales->count == 0 || round < reading->rounds[assembly->first])
        assembly->first = record;
    if (sales->count == 0 || round >= reading->rounds[assembly->latest])
        assembly->latest = record;
    for (size_t j = 0; j < sales->sellers.count; j++)
        sales->has_demand[j] |= !isnan(sales->demands[sales->count * sales->sellers.count + j]);
    sales->markets[sales->count] = record_value(reading, record, LABEL_MARKET);
    sales->rounds[sales->count++] = round;
    sales->round_limit = (size_t)reading->rounds[assembly->latest] + 1;
}

static bool assemble(struct assembly *assembly)
{
    const struct reading *reading = assembly->reading;
    for (size_t start = 0, end = 0; start < reading->record_count; start = end) {
        end = grouping_end(reading, start);
        size_t row = reading->records[reading->sorted[start]].row;
        bool may_be_whole = end - start >= assembly->named;
        if (may_be_whole && !fill(assembly, start, end))
            return false;
        enum drop drop = may_be_whole ? judge(assembly, &row) : DROP_NO_PRICE;
        if (drop)
            omission_add(&assembly->drops[drop], row);
        else
            keep(assembly, reading->sorted[start]);
    }
    return true;
}

/* A whole observation takes a record for each named seller, which bounds their number. */
static void make_room(struct assembly *assembly)
{
    const struct reading *reading = assembly->reading;
    struct sales *sales = assembly->sales;
    size_t most = reading->record_count / (assembly->named ? assembly->named : 1) + 1;
    size_t entries = most * sales->sellers.count;
    sales->has_demand = arena_new(reading->arena, sales->sellers.count, sizeof(bool));
    sales->prices = arena_doubles(reading->arena, entries);
    sales->demands = arena_doubles(reading->arena, entries);
    sales->costs = arena_doubles(reading->arena, entries);
    sales->rows = arena_new(reading->arena, entries, sizeof(uint32_t));
    sales->control_values = arena_doubles(reading->arena, entries * sales->controls.count);
    sales->effect_levels =
        arena_new(reading->arena, entries * sales->effect_count, sizeof(uint32_t));
    sales->markets = arena_new(reading->arena, most, sizeof(uint32_t));
    sales->rounds = arena_new(reading->arena, most, sizeof(uint32_t));
}

static const char *describe_drops(const struct assembly *assembly)
{
    const char *const REASONS[] = {
        [DROP_NO_PRICE] = "a missing price",
        [DROP_ZERO_PRICE] = "a price of zero, which --keep-zero-prices keeps",
        [DROP_NO_DEMAND] =
            assembly->sales->controls.count ? "a missing demand or control" : "a missing demand"};
    const char *text = "";
    for (enum drop drop = DROP_NO_PRICE; drop < DROP_KINDS; drop++) {
        if (assembly->drops[drop].count)
            text =
                arena_format(&assembly->reading->scratch, "%s%s%zu for %s (the first at row %zu)",
                             text, *text ? "; " : "", assembly->drops[drop].count, REASONS[drop],
                             assembly->drops[drop].first_row);
    }
    return text;
}

static const char *label_of(const struct reading *reading, size_t record)
{
    const char *const *labels = reading->labels[LABEL_ROUND].values.names;
    return labels ? arena_format(reading->arena, "%s",
                                 labels[record_value(reading, record, LABEL_ROUND)])
                  : arena_format(reading->arena, "row %u", reading->records[record].row);
}

static void tell_of_rounds(const struct assembly *assembly)
{
    struct reading *reading = assembly->reading;
    struct sales *sales = assembly->sales;
    const struct label *market = &reading->labels[LABEL_MARKET];
    sales->market = (struct sales_factor){NULL, 1};
    if (market->values.count > 0)
        sales->market =
            (struct sales_factor){header_titles(reading, market->columns), market->values.count};
    if (sales->count == 0)
        return;
    sales->latest_round = label_of(reading, assembly->latest);
    account_note(reading, "rounds: %zu%s, from %.60s to the latest, %.60s", sales->count,
                 sales->market.name
                     ? arena_format(&reading->scratch, " over %zu markets", market->values.count)
                     : "",
                 label_of(reading, assembly->first), sales->latest_round);
}

bool observations_make(struct reading *reading)
{
    struct sales *sales = reading->sales;
    struct assembly assembly = {reading, sales,
                                .named = reading->labels[LABEL_SELLER].values.count};
    assembly.calendar = calendar_levels(reading);
    if (!assembly.calendar || !roster_make(reading))
        return false;
    make_room(&assembly);
    if (!assemble(&assembly))
        return false;
    size_t dropped = 0;
    for (enum drop drop = DROP_NO_PRICE; drop < DROP_KINDS; drop++)
        dropped += assembly.drops[drop].count;
    if (!roster_check(reading, dropped))
        return false;
    const char *reasons = describe_drops(&assembly);
    if (dropped > 0 && sales->count == 0)
        return fail_input(reading->error, "every round lacks a price or a demand: %s", reasons);
    tell_of_rounds(&assembly);
    if (dropped > 0)
        account_note(reading, "dropped %zu of %zu rounds: %s", dropped, dropped + sales->count,
                     reasons);
    return true;
}
