/* Files with a row for each line of an order, which --every sums into days, weeks or months. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <math.h>

static const char *const PERIODS[] = {"", "day", "week", "month"};

bool orders_are_named(const struct reading *reading)
{
    for (size_t i = 0; i < reading->column_count; i++) {
        if (heading_has_word(&reading->columns[i].heading,
                             "invoice|order|transaction|receipt|lineitem|basket|ticket"))
            return true;
    }
    return false;
}

/* Counts periods, without gaps. A week starts on Monday. */
static double period_of(enum period every, struct moment moment)
{
    if (every == EVERY_MONTH)
        return moment.year && moment.month ? 12.0 * moment.year + moment.month : NAN;
    if (moment.kind != MOMENT_DATE)
        return NAN;
    double day = floor(moment.time);
    return every == EVERY_DAY ? day : floor((day - (moment.weekday - 1)) / 7);
}

/* Both are by rank, and NaN where a label tells no such thing. */
static double *periods_by_rank(struct reading *reading, enum period every, double **times)
{
    const struct name_index *labels = &reading->labels[LABEL_ROUND].values;
    double *periods = arena_doubles(&reading->scratch, labels->count);
    *times = arena_doubles(&reading->scratch, labels->count);
    for (size_t i = 0; i < labels->count; i++)
        periods[i] = (*times)[i] = NAN;
    for (size_t i = 0; i < labels->count; i++) {
        struct moment moment = moment_read(labels->names[i], reading->order.reading);
        periods[reading->order.ranks[i]] = period_of(every, moment);
        (*times)[reading->order.ranks[i]] = moment.time;
    }
    return periods;
}

bool orders_sum(struct reading *reading)
{
    const struct label *label = &reading->labels[LABEL_ROUND];
    const char *name = PERIODS[reading->every];
    if (!reading_has(reading, LABEL_ROUND)) {
        reading->sales->has_columns_in_doubt = true;
        return fail_input(reading->error, "--every %s needs a column of dates", name) ||
               account_remedy(reading, "round", "COLUMN");
    }
    if (reading->order.has_other_reading || reading->order.doubt == DOUBT_DAY_OR_MONTH)
        return fail_input(reading->error,
                          "--every %s: the dates could have the day or the month first; say which "
                          "with --dates dmy or --dates mdy",
                          name);
    double *times = NULL;
    const double *periods = periods_by_rank(reading, reading->every, &times);
    uint32_t last = 0;
    for (size_t i = 0; i < label->values.count; i++) {
        last = reading->order.ranks[i] > last ? reading->order.ranks[i] : last;
        if (isnan(periods[reading->order.ranks[i]]))
            return fail_input(reading->error, "--every %s: row %u: '%.60s' does not tell its %s",
                              name, label->first_rows[i], label->values.names[i], name);
    }
    uint32_t *merged = arena_new(&reading->scratch, (size_t)last + 1, sizeof *merged);
    for (uint32_t rank = 1; rank <= last; rank++)
        merged[rank] = merged[rank - 1] + (periods[rank] != periods[rank - 1]);
    for (size_t i = 0; i < label->values.count; i++)
        reading->order.ranks[i] = merged[reading->order.ranks[i]];
    if (label->values.count == 0)
        return true;
    account_note(reading, "the rows of each %s are summed, at their mean price by units%s", name,
                 reading->every == EVERY_DAY ? "" : "; the first and the last may be cut short");
    double empty = periods[last] - periods[0] - merged[last];
    if (empty > 0)
        account_note(reading, "%.0f %s(s) have no row, and so no price, and are left out", empty,
                     name);
    return true;
}

/* Several a day, at uneven intervals. */
bool orders_are_timed(struct reading *reading)
{
    size_t count = reading->labels[LABEL_ROUND].values.count;
    if (reading->every || reading->order.doubt || count < 10 ||
        !strchr(reading->labels[LABEL_ROUND].values.names[0], ':'))
        return false;
    double *times = NULL;
    const double *days = periods_by_rank(reading, EVERY_DAY, &times);
    size_t within_a_day = 0;
    size_t even = 0;
    for (size_t rank = 2; rank < count; rank++) {
        within_a_day += days[rank] == days[rank - 1];
        even += fabs(times[rank] - 2 * times[rank - 1] + times[rank - 2]) < 1e-5;
    }
    return 4 * within_a_day > count && 4 * even < count;
}
