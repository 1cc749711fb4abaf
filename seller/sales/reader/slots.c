/* Which columns hold whose price, demand and cost. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <math.h>
#include <string.h>

static const struct heading *heading_at(const struct reading *reading, size_t column)
{
    return &reading->columns[column].heading;
}

static struct slot *add_slot(struct reading *reading, const char *name, size_t price)
{
    struct slot *slot = &reading->slots[reading->slot_count++];
    *slot = (struct slot){name, price, NO_COLUMN, NO_COLUMN, .cost = NO_COLUMN};
    return slot;
}

static struct slot *slot_named(const struct reading *reading, const char *name)
{
    for (size_t i = 0; name && i < reading->slot_count; i++) {
        if (reading->slots[i].name && text_same(reading->slots[i].name, name))
            return &reading->slots[i];
    }
    return NULL;
}

/* A column such as price_north. */
static size_t named_column(const struct reading *reading, enum meaning quantity, const char *name)
{
    for (size_t i = 0; name && i < reading->column_count; i++) {
        const struct heading *heading = heading_at(reading, i);
        if (heading->quantity == quantity && text_same(heading->seller, name))
            return i;
    }
    return NO_COLUMN;
}

static bool has_named_amount(const struct reading *reading, const char *name)
{
    return named_column(reading, MEANS_DEMAND, name) != NO_COLUMN ||
           named_column(reading, MEANS_SALES, name) != NO_COLUMN ||
           named_column(reading, MEANS_REVENUE, name) != NO_COLUMN;
}

/* The price column that shows the file to have a set of columns for each seller, if one does. */
static size_t wide_witness(const struct reading *reading)
{
    size_t lone = NO_COLUMN;
    size_t count = 0;
    for (size_t i = reading->column_count; i-- > 0;) {
        const struct heading *heading = heading_at(reading, i);
        if (heading->quantity == MEANS_PRICE && has_named_amount(reading, heading->seller))
            return i;
        if (heading->quantity != MEANS_PRICE || heading->is_name_first ||
            heading->meaning == MEANS_RIVAL_PRICE)
            continue;
        if (++count > 1 ||
            (reading->request->own && text_same(heading->seller, reading->request->own)))
            lone = i;
    }
    bool has_own_price = header_best(reading, MEANS_PRICE, RANK_OF_HINT) != NO_COLUMN;
    return has_own_price ? NO_COLUMN : lone;
}

/* From the flag, or else the best heading. Two that are equally good are for the user to settle. */
static bool choose(struct reading *reading, const char *flag, enum meaning meaning, size_t *column)
{
    const char *told = cli_value(reading->request->call, flag);
    if (told)
        return header_require(reading, flag, told, column);
    *column = header_best(reading, meaning, reading->is_wide ? RANK_OF_HINT : RANK_OF_HINT + 1);
    for (size_t i = *column + 1; *column != NO_COLUMN && i < reading->column_count; i++) {
        const struct heading *first = heading_at(reading, *column);
        const struct heading *other = heading_at(reading, i);
        if (reading->columns[i].role || other->meaning != meaning || other->rank != first->rank)
            continue;
        if (text_same(first->title, other->title))
            return fail_input(reading->error,
                              "row %zu: columns %zu and %zu are both '%s'; keep one",
                              reading->header_row, *column + 1, i + 1, first->title);
        return fail_input(reading->error, "both '%s' and '%s' could be the %s; say which with --%s",
                          first->title, other->title, flag, flag) ||
               account_remedy(reading, flag, first->title);
    }
    return true;
}

/* The columns that name no seller. With units and revenue, the price need not be there. */
static bool pick_amounts(struct reading *reading, struct slot *slot)
{
    const struct cli_call *call = reading->request->call;
    bool is_money = cli_value(call, "revenue") && !cli_value(call, "demand");
    if (!(is_money && slot->price != NO_COLUMN) &&
        !choose(reading, "demand", MEANS_DEMAND, &slot->demand))
        return false;
    if (slot->demand != NO_COLUMN && slot->price != NO_COLUMN)
        return true;
    if (!choose(reading, "revenue", MEANS_REVENUE, &slot->revenue))
        return false;
    size_t sales = header_best(reading, MEANS_SALES, RANK_OF_HINT);
    if (slot->demand == NO_COLUMN && sales != NO_COLUMN && !is_money) {
        slot->demand = sales;
        slot->is_demand_unsure = slot->price != NO_COLUMN;
        slot->revenue = slot->is_demand_unsure ? NO_COLUMN : slot->revenue;
    } else if (slot->revenue == NO_COLUMN && slot->demand != NO_COLUMN && sales != slot->demand) {
        slot->revenue = sales;
    }
    return true;
}

static bool has_amount(const struct slot *slot)
{
    return slot->demand != NO_COLUMN || slot->revenue != NO_COLUMN;
}

static bool lacks(struct reading *reading, const char *flag, const char *what)
{
    reading->sales->has_columns_in_doubt = true;
    return fail_input(reading->error,
                      "row %zu: no heading says which column is %s; name it with --%s",
                      reading->header_row, what, flag) ||
           account_remedy(reading, flag, "COLUMN");
}

static void take_named_amounts(struct reading *reading, struct slot *slot)
{
    slot->demand = named_column(reading, MEANS_DEMAND, slot->name);
    if (slot->demand == NO_COLUMN) {
        slot->demand = named_column(reading, MEANS_SALES, slot->name);
        slot->is_demand_unsure =
            slot->demand != NO_COLUMN && !cli_value(reading->request->call, "revenue");
    }
    if (slot->demand == NO_COLUMN)
        slot->revenue = named_column(reading, MEANS_REVENUE, slot->name);
}

/* --demand sales and --revenue sales speak for every column such as sales_north. */
static bool settles_named_sales(struct reading *reading)
{
    const char *demand = cli_value(reading->request->call, "demand");
    const char *revenue = cli_value(reading->request->call, "revenue");
    const char *told = demand ? demand : revenue;
    size_t column = told ? header_column(reading, told) : NO_COLUMN;
    if (!told || (column == NO_COLUMN ? !text_same(told, "sales")
                                      : heading_at(reading, column)->quantity != MEANS_SALES))
        return false;
    for (struct slot *slot = reading->slots; slot < reading->slots + reading->slot_count; slot++) {
        size_t sales = named_column(reading, MEANS_SALES, slot->name);
        slot->demand = demand ? sales : NO_COLUMN;
        slot->revenue = demand ? NO_COLUMN : sales;
        slot->is_demand_unsure = false;
    }
    return true;
}

static bool decide_wide(struct reading *reading, size_t witness)
{
    bool has_any = false;
    for (size_t i = 0; i < reading->column_count; i++) {
        const struct heading *heading = heading_at(reading, i);
        if (heading->quantity != MEANS_PRICE || reading->columns[i].role ||
            heading->is_name_first != heading_at(reading, witness)->is_name_first)
            continue;
        const struct slot *twin = slot_named(reading, heading->seller);
        if (twin)
            return fail_input(reading->error,
                              "row %zu: columns %zu and %zu are both '%s'; keep one",
                              reading->header_row, twin->price + 1, i + 1, heading->title);
        struct slot *slot = add_slot(reading, heading->seller, i);
        take_named_amounts(reading, slot);
        has_any = has_any || has_amount(slot);
    }
    if (settles_named_sales(reading))
        return true;
    struct slot *own = slot_named(reading, reading->request->own);
    const char *told = cli_value(reading->request->call, "demand");
    if (!own && told && header_column(reading, told) != NO_COLUMN)
        own = slot_named(reading, heading_at(reading, header_column(reading, told))->seller);
    if (own && (told || !has_amount(own)))
        return pick_amounts(reading, own);
    return (has_any && !told) || reading->request->own || reading->slot_count == 0 ||
           fail_input(
               reading->error,
               "row %zu: nothing says whose demand it is; name that seller's price with --price",
               reading->header_row) ||
           account_remedy(reading, "price", heading_at(reading, reading->slots[0].price)->title);
}

/* One set of columns: of the one seller, or of the seller that each row names. */
static bool decide_narrow(struct reading *reading)
{
    struct slot *slot = add_slot(reading, reading->request->own, NO_COLUMN);
    if (!choose(reading, "price", MEANS_PRICE, &slot->price))
        return false;
    header_use(reading, slot->price, "price");
    const struct heading *price =
        slot->price == NO_COLUMN ? NULL : heading_at(reading, slot->price);
    bool is_named = price && price->seller && price->rank >= RANK_OF_HINT &&
                    cli_value(reading->request->call, "price");
    if (is_named && !slot->name)
        slot->name = price->seller;
    if (is_named && !cli_value(reading->request->call, "demand") &&
        !cli_value(reading->request->call, "revenue"))
        take_named_amounts(reading, slot);
    if (!has_amount(slot) && !pick_amounts(reading, slot))
        return false;
    if (!price && (slot->demand == NO_COLUMN || slot->revenue == NO_COLUMN)) {
        reading->sales->also_lacks = has_amount(slot) ? NULL : "demand";
        return lacks(reading, "price", "the price");
    }
    for (size_t i = 0; is_named && !reading_has(reading, LABEL_SELLER) && i < reading->column_count;
         i++) {
        const struct heading *other = heading_at(reading, i);
        if (other->quantity == MEANS_PRICE && !reading->columns[i].role && !other->is_name_first &&
            !price->is_name_first && !slot_named(reading, other->seller) &&
            !cli_value(reading->request->call, "rival-prices"))
            add_slot(reading, other->seller, i);
    }
    return has_amount(slot) || lacks(reading, "demand", "the amount sold");
}

static void add_rival(struct reading *reading, size_t column)
{
    const struct heading *heading = heading_at(reading, column);
    for (size_t i = 0; i < reading->slot_count; i++) {
        if (reading->slots[i].price == column)
            return;
    }
    bool has_name = heading->quantity == MEANS_PRICE && !slot_named(reading, heading->seller);
    add_slot(reading, has_name ? heading->seller : heading->title, column);
}

static bool add_rivals(struct reading *reading)
{
    struct texts told = header_list(reading, "rival-prices");
    for (size_t i = 0; i < told.count; i++) {
        size_t column = NO_COLUMN;
        if (!header_require(reading, "rival-prices", told.items[i], &column))
            return false;
        add_rival(reading, column);
    }
    struct texts wanted = reading->request->sellers;
    for (size_t i = 0; !reading_has(reading, LABEL_SELLER) && i < reading->column_count; i++) {
        const struct column *column = &reading->columns[i];
        bool is_wanted =
            !wanted.count && !told.count && column->heading.meaning == MEANS_RIVAL_PRICE;
        for (size_t j = 0; column->heading.quantity == MEANS_PRICE && j < wanted.count; j++)
            is_wanted = is_wanted || (text_same(column->heading.seller, wanted.items[j]) &&
                                      !slot_named(reading, wanted.items[j]));
        if (is_wanted && !column->role)
            add_rival(reading, i);
    }
    return true;
}

/* Leaves the slots of a seller's file, in its order. */
static bool keep_wanted(struct reading *reading)
{
    struct texts wanted = reading->request->sellers;
    struct slot *kept = arena_new(&reading->scratch, wanted.count, sizeof *kept);
    for (size_t i = 0; i < wanted.count; i++) {
        const struct slot *slot = slot_named(reading, wanted.items[i]);
        reading->sales->has_columns_in_doubt = !slot;
        if (!slot)
            return fail_input(reading->error, "row %zu: the header lacks the column price_%s",
                              reading->header_row, wanted.items[i]);
        kept[i] = *slot;
        kept[i].name = wanted.items[i];
    }
    reading->slots = kept;
    reading->slot_count = wanted.count;
    return true;
}

/* A column that is called just "cost" is everyone's. */
static bool add_costs(struct reading *reading)
{
    const char *told = cli_value(reading->request->call, "cost");
    struct amount number =
        amount_read(told && header_column(reading, told) == NO_COLUMN ? told : "");
    reading->fixed_cost = isnan(number.with_point) ? number.with_comma : number.with_point;
    if (reading->fixed_cost < 0 || reading->fixed_cost > KEY_HUGE)
        return fail_input(reading->error, "--cost: %s is not a usable cost", told);
    if (!isnan(reading->fixed_cost) || (reading->request->has_cost && !told))
        return true;
    size_t shared = NO_COLUMN;
    if (!choose(reading, "cost", MEANS_COST, &shared))
        return false;
    for (size_t i = 0; shared == NO_COLUMN && i < reading->column_count; i++) {
        const struct column *column = &reading->columns[i];
        if (column->heading.meaning == MEANS_COST && column->role &&
            strcmp(column->role, "controls") == 0)
            shared = i; /* it is both */
    }
    for (struct slot *slot = reading->slots; slot < reading->slots + reading->slot_count; slot++) {
        size_t own = told || reading_has(reading, LABEL_SELLER)
                         ? NO_COLUMN
                         : named_column(reading, MEANS_COST, slot->name);
        if (has_amount(slot))
            slot->cost = header_use_number(reading, own == NO_COLUMN ? shared : own, "cost");
    }
    return true;
}

static bool use_slots(struct reading *reading)
{
    const char *own = reading_has(reading, LABEL_SELLER) ? NULL : reading->request->own;
    for (struct slot *slot = reading->slots; slot < reading->slots + reading->slot_count; slot++) {
        slot->name = slot->name ? slot->name : "seller";
        if (own && !text_same(slot->name, own))
            *slot = (struct slot){slot->name, slot->price, NO_COLUMN, NO_COLUMN, .cost = NO_COLUMN};
        else if (own && !has_amount(slot))
            return fail_input(reading->error, "row %zu: the header lacks the column demand_%s",
                              reading->header_row, slot->name);
        if (slot->price != NO_COLUMN && slot->price == slot->demand)
            return fail_input(reading->error, "'%s' cannot be both the price and the demand",
                              heading_at(reading, slot->price)->title);
        header_use_number(reading, slot->price, has_amount(slot) ? "price" : "rival prices");
        header_use_number(reading, slot->demand, "demand");
        header_use_number(reading, slot->revenue, "revenue");
    }
    return reading->slot_count > 0 || lacks(reading, "price", "the price");
}

/* --where sku=25 asks about that SKU, though a vendor's column stands beside it. */
static size_t seller_column(const struct reading *reading)
{
    if (reading->better_seller != NO_COLUMN)
        return reading->better_seller;
    size_t best = header_best(reading, MEANS_SELLER, RANK_OF_HINT + reading->takes_hinted_seller);
    for (size_t i = 0; best != NO_COLUMN && i < reading->condition_count; i++) {
        const struct condition *condition = &reading->conditions[i];
        const struct heading *heading = heading_at(reading, condition->column);
        if (heading->meaning == MEANS_SELLER && heading->rank < RANK_OF_HINT &&
            !condition->is_negated && !reading->columns[condition->column].role &&
            heading_has_word(heading_at(reading, best), "vendor"))
            best = condition->column;
    }
    return best;
}

bool slots_decide(struct reading *reading)
{
    reading->slots =
        arena_new(&reading->scratch, reading->column_count + 1, sizeof *reading->slots);
    size_t witness = wide_witness(reading);
    bool is_long = header_best(reading, MEANS_PRICE, RANK_OF_HINT) != NO_COLUMN &&
                   header_best(reading, MEANS_SELLER, 1) != NO_COLUMN;
    reading->is_wide = witness != NO_COLUMN && !is_long && !reading_has(reading, LABEL_SELLER) &&
                       !cli_value(reading->request->call, "price");
    if (!reading->is_wide && !reading_has(reading, LABEL_SELLER)) {
        struct columns *seller = &reading->labels[LABEL_SELLER].columns;
        seller->at[0] = header_use(reading, seller_column(reading), "seller");
        seller->count = seller->at[0] != NO_COLUMN;
    }
    bool is_by_name = reading->request->sellers.count > 0 && !reading_has(reading, LABEL_SELLER);
    return (reading->is_wide ? decide_wide(reading, witness) : decide_narrow(reading)) &&
           add_rivals(reading) && (!is_by_name || keep_wanted(reading)) && use_slots(reading) &&
           add_costs(reading);
}
