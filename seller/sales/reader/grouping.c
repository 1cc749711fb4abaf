/* Sorts the records by market and time, so that those of one observation lie together. */
#include "seller/sales/reader/reading.h"

#include <stdlib.h>
#include <string.h>

enum {
    SELLER_COUNT_LIMIT = 1024
};

static const char SINGLE_ORDERS[] = "each row is taken as a round, but they look like single "
                                    "orders. The fit then tells how the size of an order "
                                    "goes with its price, as under a bulk discount, and not how "
                                    "demand answers to it; --every day or week sums them";

/* A counting sort, which keeps the order of equals. Each key is below `limit`. */
static void sort_by(struct reading *reading, const uint32_t *keys, size_t stride, size_t limit)
{
    size_t count = reading->record_count;
    uint32_t *starts = memory_new(limit + 1, sizeof *starts);
    uint32_t *sorted = memory_new(count, sizeof *sorted);
    for (size_t record = 0; record < count; record++)
        starts[keys[record * stride] + 1]++;
    for (size_t key = 0; key < limit; key++)
        starts[key + 1] += starts[key];
    for (size_t i = 0; i < count; i++)
        sorted[starts[keys[reading->sorted[i] * stride]]++] = reading->sorted[i];
    free(starts);
    memcpy(reading->sorted, sorted, count * sizeof *sorted);
    free(sorted);
}

static void sort(struct reading *reading)
{
    sort_by(reading, reading->rounds, 1, reading->record_count);
    if (reading_has(reading, LABEL_MARKET) && reading->record_count > 0)
        sort_by(reading, reading->values + LABEL_MARKET, reading->label_count,
                reading->record_count);
}

size_t grouping_end(const struct reading *reading, size_t start)
{
    size_t first = reading->sorted[start];
    size_t end = start + 1;
    while (end < reading->record_count &&
           reading->rounds[reading->sorted[end]] == reading->rounds[first] &&
           record_value(reading, reading->sorted[end], LABEL_MARKET) ==
               record_value(reading, first, LABEL_MARKET))
        end++;
    return end;
}

static bool doubt_order(struct reading *reading, const char *title)
{
    static const char *const DOUBTS[] = {
        [DOUBT_UNREADABLE] = "is no date or number",
        [DOUBT_ODD_LABEL] = "is not a time like the others in its column; mend it",
        [DOUBT_DAY_OR_MONTH] =
            "could have the day or the month first; say which with --dates dmy or --dates mdy",
        [DOUBT_YEAR] = "has no year, and the rounds may span a year's end; add a column of years"};
    const struct label *label = &reading->labels[LABEL_ROUND];
    size_t culprit = reading->order.culprit;
    const char *text = arena_format(&reading->scratch, "row %u, column '%s': '%.60s' %s",
                                    label->first_rows[culprit], title, label->values.names[culprit],
                                    DOUBTS[reading->order.doubt]);
    bool is_fatal = reading->order.doubt != DOUBT_UNREADABLE && reading->request->needs_order;
    if (is_fatal)
        return fail_input(reading->error, "%s", text);
    account_note(reading,
                 "order: the rows are taken as written, with the last as the latest, since at %s",
                 text);
    return true;
}

static void tell_of_order(struct reading *reading)
{
    static const char *const READINGS[] = {"", "day", "month", "year"};
    const struct round_order *order = &reading->order;
    if (order->has_other_reading)
        account_note(reading, "order: dates are read with the %s first; --dates says otherwise",
                     READINGS[order->reading]);
    if (order->wraps)
        account_note(
            reading,
            "order: the rounds have no year and start again, which is taken as a new year");
    if (order->is_newest_first || order->is_shuffled)
        account_note(reading, "order: the file %s, and is read from the earliest round on",
                     order->is_shuffled ? "is not sorted by time" : "has the newest first");
}

static bool number_by_rows(struct reading *reading)
{
    const struct label *sellers = &reading->labels[LABEL_SELLER];
    reading->has_no_shared_round = sellers->values.count > 1;
    if (reading->has_no_shared_round) {
        reading->sales->has_columns_in_doubt = true;
        return fail_input(reading->error,
                          "row %zu: with several sellers a column of rounds, weeks or dates is "
                          "needed; name it with --round",
                          reading->header_row) ||
               account_remedy(reading, "round", "COLUMN");
    }
    uint32_t *seen =
        arena_new(&reading->scratch, reading->labels[LABEL_MARKET].values.count + 1, sizeof *seen);
    for (size_t record = 0; record < reading->record_count; record++)
        reading->rounds[record] = seen[record_value(reading, record, LABEL_MARKET)]++;
    account_note(reading, "order: no column tells the time, so each row is a round, with the last "
                          "as the latest; --round names one");
    return true;
}

static bool number_rounds(struct reading *reading)
{
    const struct label *label = &reading->labels[LABEL_ROUND];
    if (!reading_has(reading, LABEL_ROUND))
        return reading->every ? orders_sum(reading) : number_by_rows(reading);
    const char *title = header_titles(reading, label->columns);
    reading->order = round_order(label->values.names, label->values.count, title, reading->dates,
                                 &reading->scratch);
    if (reading->every && !orders_sum(reading))
        return false;
    if (orders_are_timed(reading))
        reading->sales->warning = SINGLE_ORDERS;
    for (size_t record = 0; record < reading->record_count; record++)
        reading->rounds[record] = reading->order.ranks[record_value(reading, record, LABEL_ROUND)];
    if (reading->order.doubt)
        return doubt_order(reading, title);
    tell_of_order(reading);
    return true;
}

/* Fills in the occurrences, and returns the records that repeat an earlier one. */
static struct omission find_repeats(struct reading *reading)
{
    size_t seller_count = reading->labels[LABEL_SELLER].values.count;
    uint32_t *seen = arena_new(&reading->scratch, seller_count + 1, sizeof *seen);
    struct omission repeats = {0};
    size_t most_sellers = 0;
    for (size_t start = 0, end = 0; start < reading->record_count; start = end) {
        end = grouping_end(reading, start);
        size_t sellers = 0;
        for (const uint32_t *record = reading->sorted + start; record < reading->sorted + end;
             record++) {
            reading->occurrences[*record] = seen[record_value(reading, *record, LABEL_SELLER)]++;
            sellers += reading->occurrences[*record] == 0;
            if (reading->occurrences[*record] > 0)
                omission_add(&repeats, reading->records[*record].row);
        }
        for (size_t i = start; i < end; i++)
            seen[record_value(reading, reading->sorted[i], LABEL_SELLER)] = 0;
        most_sellers = sellers > most_sellers ? sellers : most_sellers;
    }
    reading->has_no_shared_round = seller_count > 1 && most_sellers == 1;
    return repeats;
}

/* Makes each repeat a round of its own, next to the one that it repeats. Where labels come round
 * again, as weeks do without a year, only the order of the rows tells the time. */
static void separate_repeats(struct reading *reading)
{
    size_t count = reading->record_count;
    bool is_as_written = reading->order.is_cyclic || reading->order.doubt;
    sort_by(reading, reading->occurrences, 1, count);
    sort(reading);
    uint32_t *rounds = arena_new(&reading->scratch, count, sizeof *rounds);
    uint32_t next = 0;
    for (size_t start = 0, end = 0; start < count; start = end) {
        end = grouping_end(reading, start);
        uint32_t round = 0;
        for (const uint32_t *at = reading->sorted + start; at < reading->sorted + end; at++) {
            uint32_t by_row = reading->order.is_newest_first ? (uint32_t)count - 1 - *at : *at;
            if (at == reading->sorted + start ||
                reading->occurrences[*at] != reading->occurrences[at[-1]])
                round = is_as_written ? by_row : next++;
            rounds[*at] = round;
        }
    }
    reading->rounds = rounds;
    sort(reading);
}

static bool check_seller_count(struct reading *reading)
{
    const struct label *label = &reading->labels[LABEL_SELLER];
    size_t count = label->values.count + reading->slot_count - reading_has(reading, LABEL_SELLER);
    if (count <= SELLER_COUNT_LIMIT)
        return true;
    return fail_input(reading->error,
                      "there are %zu sellers, and the limit is %d%s. A fit needs every seller's "
                      "price in each round; --where keeps some",
                      count, SELLER_COUNT_LIMIT,
                      reading->has_no_shared_round ? "; no round has more than one of them" : "");
}

bool grouping_make(struct reading *reading)
{
    static const char *const TREATMENTS[] = {
        [REPEATS_KEEP] = "is kept as a round of its own",
        [REPEATS_SUM] = "is added to the earlier, at their mean price by units",
        [REPEATS_LAST] = "takes the place of the earlier"};
    size_t count = reading->record_count;
    reading->rounds = arena_new(&reading->scratch, count, sizeof(uint32_t));
    reading->occurrences = arena_new(&reading->scratch, count, sizeof(uint32_t));
    reading->sorted = arena_new(&reading->scratch, count, sizeof(uint32_t));
    for (size_t record = 0; record < count; record++)
        reading->sorted[record] = (uint32_t)record;
    reading->repeats = reading->every ? REPEATS_SUM : reading->repeats;
    if (!number_rounds(reading))
        return false;
    sort(reading);
    struct omission repeats = find_repeats(reading);
    if (!check_seller_count(reading) ||
        (repeats.count && !reading->repeats && !repeats_explain(reading)))
        return false;
    if (repeats.count && !reading->every)
        account_note(
            reading,
            "%zu row(s) repeat a round, the first at row %zu. Each %s; --repeats says otherwise",
            repeats.count, repeats.first_row, TREATMENTS[reading->repeats]);
    if (repeats.count && reading->repeats == REPEATS_KEEP)
        separate_repeats(reading);
    if (repeats.count && reading->repeats == REPEATS_KEEP && orders_are_named(reading))
        reading->sales->warning = SINGLE_ORDERS;
    return true;
}
