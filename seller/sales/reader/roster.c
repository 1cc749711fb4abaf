/* The sellers of a file, and any among them whose name looks like a slip. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <math.h>

static bool find_own(struct reading *reading)
{
    struct sales *sales = reading->sales;
    struct suggestion suggestion = {.word = reading->request->own};
    for (sales->own = 0; sales->own < sales->sellers.count; sales->own++) {
        if (text_same(sales->sellers.items[sales->own], suggestion.word))
            return true;
        suggestion_offer(&suggestion, sales->sellers.items[sales->own]);
    }
    return fail_unknown(reading->error, "seller", &suggestion);
}

bool roster_make(struct reading *reading)
{
    const struct name_index *named = &reading->labels[LABEL_SELLER].values;
    struct texts *sellers = &reading->sales->sellers;
    sellers->items =
        arena_new(reading->arena, named->count + reading->slot_count, sizeof *sellers->items);
    for (size_t i = 0; i < named->count; i++)
        sellers->items[sellers->count++] = arena_format(reading->arena, "%s", named->names[i]);
    for (size_t i = named->count > 0; i < reading->slot_count; i++) {
        const char *name = reading->slots[i].name;
        if (named->count > 0 &&
            (reading->request->sellers.count || name_index_find(named, name) != NAME_ABSENT))
            return fail_input(
                reading->error,
                "--rival-prices: the rows name the sellers, and '%.80s' cannot join them", name);
        sellers->items[sellers->count++] = name;
    }
    return !reading->request->own || find_own(reading);
}

/* By seller, the rows that have its price. */
static size_t *count_prices(struct reading *reading)
{
    size_t *counts = arena_new(&reading->scratch, reading->sales->sellers.count, sizeof *counts);
    for (size_t record = 0; record < reading->record_count; record++) {
        for (size_t slot = 0; slot < reading->slot_count; slot++) {
            size_t price = reading->slots[slot].price;
            counts[record_seller(reading, record, slot)] +=
                price == NO_COLUMN || !isnan(*record_number(reading, record, price));
        }
    }
    return counts;
}

static bool blame(struct reading *reading, const size_t *counts, size_t rare, size_t usual)
{
    const struct sales *sales = reading->sales;
    const struct label *label = &reading->labels[LABEL_SELLER];
    const char *name = sales->sellers.items[rare];
    struct suggestion suggestion = {.word = name};
    for (size_t i = 0; i < sales->sellers.count; i++) {
        if (counts[i] > counts[rare])
            suggestion_offer(&suggestion, sales->sellers.items[i]);
    }
    const char *text = arena_format(
        &reading->scratch,
        "row %u: the seller '%.80s' has a price in %zu row(s), where '%.80s' has %zu%s",
        label->first_rows[rare], name, counts[rare], sales->sellers.items[usual], counts[usual],
        suggestion.nearest ? arena_format(&reading->scratch, "; is it '%.80s'?", suggestion.nearest)
                           : ".");
    if (sales->count >= sales->sellers.count + 2) {
        account_note(reading, "%s Rounds without it are dropped", text);
        return true;
    }
    error_set(reading->error, ERROR_INPUT,
              "%s Too few rounds have every seller's price, so mend the name or leave it out",
              text);
    if (label->columns.count == 1)
        account_remedy(
            reading, "where",
            arena_format(reading->arena, "%s!=%s", header_titles(reading, label->columns), name));
    return false;
}

bool roster_check(struct reading *reading, size_t dropped)
{
    const struct sales *sales = reading->sales;
    size_t n = sales->sellers.count;
    size_t named = reading->labels[LABEL_SELLER].values.count;
    const char **names = arena_new(&reading->scratch, n, sizeof *names);
    for (size_t i = 0; i < n; i++)
        names[i] = arena_format(&reading->scratch, "%.60s%s", sales->sellers.items[i],
                                sales->has_demand[i] || !sales->count ? "" : " (price only)");
    account_note(reading, "sellers: %s", account_list(&reading->scratch, names, n));
    if (dropped == 0 || sales->ignores_rivals)
        return true;
    const size_t *counts = count_prices(reading);
    size_t rare = 0;
    size_t usual = 0;
    for (size_t i = 0; i < n; i++) {
        if (counts[i] == 0)
            return fail_input(reading->error, "no row has a price for '%.80s'",
                              sales->sellers.items[i]) ||
                   (n > 1 && i >= named &&
                    reading->slots[i + (named > 0) - named].demand == NO_COLUMN &&
                    account_remedy(reading, "rivals", "none"));
        rare = i < named && counts[i] <= counts[rare] ? i : rare;
        usual = i < named && counts[i] > counts[usual] ? i : usual;
    }
    size_t patchy = 0;
    for (size_t i = 0; i < named; i++)
        patchy += 4 * counts[i] < 3 * counts[usual];
    if (patchy > 3 && !reading->request->sellers.count && sales->count < n + 2)
        return fail_input(reading->error,
                          "only %zu rounds have a price for each of the %zu sellers, as a fit on "
                          "all prices needs. --rivals none fits each on its own price alone",
                          sales->count, n) ||
               account_remedy(reading, "rivals", "none");
    bool is_to_blame = named > 1 && !reading->request->sellers.count &&
                       (2 * counts[rare] < counts[usual] || sales->count == 0) &&
                       counts[rare] < counts[usual];
    if (is_to_blame)
        return blame(reading, counts, rare, usual);
    return !reading->has_no_shared_round ||
           fail_input(reading->error,
                      "no round has a row for more than one of the %zu sellers, and a fit needs "
                      "all their prices at once; keep one with --where, or name another column "
                      "with --round or --seller",
                      named) ||
           account_remedy(reading, "rivals", "none");
}
