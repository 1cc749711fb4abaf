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
    double *units; /* by seller: those sold so far in the observation, which weigh its price */
    struct omission returns;
    struct omission mixed; /* rows that were summed with one of another price */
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

/* Many negative prices are logarithms, and a few are corrections in the books. */
static bool refuse_negative_price(struct reading *reading, const struct slot *slot,
                                  const char *seller, uint32_t row)
{
    size_t count = 0;
    for (size_t record = 0; record < reading->record_count; record++)
        count += price_of(reading, record, slot) < 0;
    bool may_be_log = count > 2 && 10 * count > reading->record_count;
    error_set(reading->error, ERROR_INPUT, "row %u: the price of '%.80s' is negative%s", row,
              seller,
              may_be_log ? ", as are many. The column may hold logarithms, and so may that of the "
                           "demand; name the plain ones"
                         : "");
    reading->sales->has_columns_in_doubt = may_be_log;
    reading->sales->also_lacks = may_be_log ? "demand" : NULL;
    if (may_be_log || slot->price == NO_COLUMN)
        return may_be_log && account_remedy(reading, "price", "COLUMN");
    return account_remedy(
        reading, "where",
        arena_format(reading->arena, "%s>0", reading->columns[slot->price].heading.title));
}

/* Returns are netted where rows are summed. */
static bool check_demand(struct reading *reading, const struct slot *slot, const char *seller,
                         uint32_t row, double demand)
{
    const struct family *family = reading->request->family;
    if (!(demand < 0) || !family || family->is_linear || reading->repeats == REPEATS_SUM)
        return true;
    error_set(reading->error, ERROR_INPUT,
              "row %u: the demand of '%s' is %g, which cannot occur in the %s family", row, seller,
              demand, family->name);
    if (orders_are_timed(reading))
        return account_remedy(reading, "every", "day");
    return slot->demand != NO_COLUMN &&
           account_remedy(
               reading, "where",
               arena_format(reading->arena, "%s>=0", reading->columns[slot->demand].heading.title));
}

static bool put(struct assembly *assembly, size_t record, const struct slot *slot, size_t seller)
{
    struct reading *reading = assembly->reading;
    struct sales *sales = assembly->sales;
    size_t at = sales->count * sales->sellers.count + seller;
    uint32_t row = reading->records[record].row;
    double price = price_of(reading, record, slot);
    double demand = demand_of(reading, record, slot, price);
    double cost = isnan(reading->fixed_cost) ? number_or_nan(reading, record, slot->cost)
                                             : reading->fixed_cost;
    double before = sales->prices[at];
    if (price < 0)
        return refuse_negative_price(reading, slot, sales->sellers.items[seller], row);
    if (cost < 0)
        return fail_input(reading->error, "row %u: the cost of '%.80s' is negative", row,
                          sales->sellers.items[seller]);
    if (!check_demand(reading, slot, sales->sellers.items[seller], row, demand))
        return false;
    if (reading->repeats == REPEATS_SUM && demand < 0)
        omission_add(&assembly->returns, row);
    double sold = demand > 0 ? demand : 0;
    assembly->units[seller] += isnan(price) ? 0 : sold;
    if (assembly->named && seller >= assembly->named && !reading->occurrences[record] &&
        fabs(price - before) > 0)
        return fail_input(reading->error,
                          "row %u: the price of '%.80s' is not that of row %u, in the same round; "
                          "keep one seller with --where",
                          row, sales->sellers.items[seller], sales->rows[at]);
    if (reading->repeats == REPEATS_SUM && reading->occurrences[record] > 0) {
        double total = assembly->units[seller];
        double share = total > 0 ? sold / total : 1 / (1.0 + reading->occurrences[record]);
        if (fabs(price - before) > 0.01 * before && sold > 0)
            omission_add(&assembly->mixed, row);
        /* A line without a price still has its units. */
        price = isnan(price + before) ? fmax(price, before) : before + (price - before) * share;
        demand += sales->demands[at];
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
    memset(assembly->units, 0, n * sizeof *assembly->units);
    for (size_t i = start; i < end; i++) {
        size_t record = reading->sorted[i];
        for (size_t slot = 0; slot < reading->slot_count; slot++) {
            if (!put(assembly, record, &reading->slots[slot], record_seller(reading, record, slot)))
                return false;
        }
    }
    const struct family *family = reading->request->family;
    for (size_t at = sales->count * n; family && !family->is_linear && at < (sales->count + 1) * n;
         at++)
        sales->demands[at] = sales->demands[at] < 0 ? 0 : sales->demands[at];
    return true;
}

/* Without rivals, a price that is missing or zero only takes out its own seller. */
static enum drop judge_each(const struct assembly *assembly)
{
    const struct sales *sales = assembly->sales;
    size_t first = sales->count * sales->sellers.count;
    enum drop drop = DROP_NO_PRICE;
    for (size_t at = first; at < first + sales->sellers.count; at++) {
        bool is_zero = sales->prices[at] == 0 && !assembly->reading->keeps_zero_prices;
        if (is_zero || isnan(sales->prices[at]))
            sales->prices[at] = sales->demands[at] = NAN;
        if (!isnan(sales->prices[at]))
            drop = DROP_NONE;
        else if (is_zero && drop)
            drop = DROP_ZERO_PRICE;
    }
    return drop;
}

static enum drop judge(const struct assembly *assembly, size_t *row)
{
    const struct sales *sales = assembly->sales;
    size_t first = sales->count * sales->sellers.count;
    if (sales->ignores_rivals)
        return judge_each(assembly);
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
        bool may_be_whole = end - start >= assembly->named || assembly->sales->ignores_rivals;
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

/* A whole observation takes a record for each named seller, which bounds their number, unless
 * rivals are ignored. */
static void make_room(struct assembly *assembly)
{
    const struct reading *reading = assembly->reading;
    struct sales *sales = assembly->sales;
    size_t most = reading->record_count / (assembly->named ? assembly->named : 1) + 1;
    if (sales->ignores_rivals) {
        most = 1;
        for (size_t start = 0; start < reading->record_count; start = grouping_end(reading, start))
            most++;
    }
    assembly->units = arena_doubles(&assembly->reading->scratch, sales->sellers.count);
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
    sales->market = (struct sales_factor){.level_count = 1, .coming = ANY_LEVEL};
    if (market->values.count > 0)
        sales->market = (struct sales_factor){header_titles(reading, market->columns),
                                              market->values.count, .coming = ANY_LEVEL};
    calendar_describe(reading, assembly->latest);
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
    if (assembly.returns.count > 0)
        account_note(reading,
                     "netted %zu return(s) against the sales of their round, the first at row %zu. "
                     "A count does not go below 0",
                     assembly.returns.count, assembly.returns.first_row);
    if (reading->every && 5 * assembly.mixed.count > reading->record_count)
        sales->warning = "prices differ within a round. If large orders get a discount, the mean "
                         "price falls when they come, and that is taken for demand's answer to the "
                         "price; --where can keep orders of one kind";
    if (dropped > 0)
        account_note(reading, "dropped %zu of %zu rounds: %s", dropped, dropped + sales->count,
                     reasons);
    return true;
}
