/* The effects that follow from a round's date: its month, weekday, quarter or year. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <math.h>
#include <time.h>

static int level_of(const char *effect, struct moment moment)
{
    if (text_same(effect, "weekday"))
        return moment.weekday;
    if (text_same(effect, "year"))
        return moment.year;
    return text_same(effect, "month") ? moment.month : (moment.month + 2) / 3;
}

static uint32_t *derive(struct reading *reading, struct sales_factor *effect)
{
    const struct label *round = &reading->labels[LABEL_ROUND];
    uint32_t *levels = arena_new(&reading->scratch, round->values.count, sizeof *levels);
    if (!reading_has(reading, LABEL_ROUND)) {
        error_set(reading->error, ERROR_INPUT,
                  "--effects %s needs a column of that name, or one of dates", effect->name);
        return NULL;
    }
    if (reading->order.has_other_reading && !text_same(effect->name, "year")) {
        error_set(reading->error, ERROR_INPUT,
                  "--effects %s: the dates could have the day or the month first; say which with "
                  "--dates dmy or --dates mdy",
                  effect->name);
        return NULL;
    }
    for (size_t i = 0; i < round->values.count; i++) {
        levels[i] = (uint32_t)level_of(effect->name,
                                       moment_read(round->values.names[i], reading->order.reading));
        if (levels[i] == 0) {
            error_set(reading->error, ERROR_INPUT,
                      "--effects %s: row %u: '%.60s' does not tell its %s", effect->name,
                      round->first_rows[i], round->values.names[i], effect->name);
            return NULL;
        }
        effect->level_count =
            levels[i] >= effect->level_count ? levels[i] + 1 : effect->level_count;
    }
    return levels;
}

uint32_t **calendar_levels(struct reading *reading)
{
    struct sales *sales = reading->sales;
    uint32_t **all = arena_new(&reading->scratch, sales->effect_count, sizeof(uint32_t *));
    for (size_t i = 0; i < sales->effect_count; i++) {
        sales->effects[i].level_count = reading->labels[LABEL_EFFECTS + i].values.count;
        if (reading_has(reading, LABEL_EFFECTS + i))
            continue;
        all[i] = derive(reading, &sales->effects[i]);
        if (!all[i])
            return NULL;
    }
    return all;
}

static const char *derived_name(struct reading *reading, const char *effect, size_t level)
{
    static const char *const MONTHS[] = {"January",   "February", "March",    "April",
                                         "May",       "June",     "July",     "August",
                                         "September", "October",  "November", "December"};
    static const char *const WEEKDAYS[] = {"Monday", "Tuesday",  "Wednesday", "Thursday",
                                           "Friday", "Saturday", "Sunday"};
    if (text_same(effect, "month") && level <= COUNT_OF(MONTHS))
        return MONTHS[level - 1];
    return text_same(effect, "weekday") && level <= COUNT_OF(WEEKDAYS)
               ? WEEKDAYS[level - 1]
               : arena_format(reading->arena, "%zu", level);
}

static struct moment moment_of(const struct reading *reading, size_t record)
{
    const char *const *labels = reading->labels[LABEL_ROUND].values.names;
    return moment_read(labels[record_value(reading, record, LABEL_ROUND)], reading->order.reading);
}

/* In days: the shortest of the last few, since weekends and holidays leave longer ones. */
static double usual_gap(const struct reading *reading, struct moment latest)
{
    static const double OF_PERIODS[] = {0, 1, 7, 31};
    const struct name_index *labels = &reading->labels[LABEL_ROUND].values;
    if (reading->every || latest.kind != MOMENT_DATE)
        return OF_PERIODS[reading->every ? reading->every : EVERY_MONTH];
    double times[5] = {NAN, NAN, NAN, NAN, NAN};
    uint32_t last = 0;
    for (size_t i = 0; i < labels->count; i++)
        last = reading->order.ranks[i] > last ? reading->order.ranks[i] : last;
    for (size_t i = 0; i < labels->count; i++) {
        if (last - reading->order.ranks[i] < COUNT_OF(times))
            times[last - reading->order.ranks[i]] =
                moment_read(labels->names[i], reading->order.reading).time;
    }
    double gap = NAN;
    for (size_t i = 1; i < COUNT_OF(times); i++)
        gap = fmin(gap, times[i - 1] - times[i]);
    return gap > 0 ? gap : 1;
}

static struct moment moment_after(struct moment moment, double gap)
{
    if (gap >= 28 && moment.month > 0) {
        int months = moment.month - 1 + (int)round(least(gap, 1e5) / 30.44);
        return (struct moment){.year = moment.year ? moment.year + months / 12 : 0,
                               .month = months % 12 + 1};
    }
    if (moment.kind != MOMENT_DATE)
        return (struct moment){0};
    double epoch = moment_read("1970-01-01", READ_YEAR_FIRST).time;
    time_t seconds = (time_t)round((moment.time + gap - epoch) * 86400);
    struct tm date = {0};
    gmtime_r(&seconds, &date);
    return (struct moment){MOMENT_DATE, moment.time + gap, .year = date.tm_year + 1900,
                           .month = date.tm_mon + 1, .weekday = (date.tm_wday + 6) % 7 + 1};
}

/* The level that an effect had when the calendar last stood as it will. A day on which nothing was
 * ever sold is passed over, and for a new year or month there is none. */
static uint32_t coming_level(const struct reading *reading, size_t effect, struct moment latest,
                             double gap)
{
    const char *name = reading->sales->effects[effect].name;
    const struct name_index *labels = &reading->labels[LABEL_ROUND].values;
    struct moment next = latest;
    for (int tries = text_same(name, "weekday") ? 7 : 1; tries > 0; tries--) {
        next = moment_after(next, gap);
        int wanted = level_of(name, next);
        size_t label = 0;
        while (label < labels->count &&
               level_of(name, moment_read(labels->names[label], reading->order.reading)) != wanted)
            label++;
        for (size_t record = 0; wanted && label < labels->count && record < reading->record_count;
             record++) {
            if (record_value(reading, record, LABEL_ROUND) == label)
                return reading_has(reading, LABEL_EFFECTS + effect)
                           ? record_value(reading, record, LABEL_EFFECTS + effect)
                           : (uint32_t)wanted;
        }
    }
    return ANY_LEVEL;
}

static void name_levels(struct reading *reading, struct sales_factor *factor, size_t label)
{
    const struct name_index *values = &reading->labels[label].values;
    factor->level_names = arena_new(reading->arena, factor->level_count, sizeof(char *));
    for (size_t level = 0; factor->name && level < factor->level_count; level++) {
        if (reading_has(reading, label))
            factor->level_names[level] = arena_format(reading->arena, "%s", values->names[level]);
        else if (level > 0)
            factor->level_names[level] = derived_name(reading, factor->name, level);
    }
}

void calendar_describe(struct reading *reading, size_t latest)
{
    struct sales *sales = reading->sales;
    bool has_calendar =
        sales->count > 0 && reading_has(reading, LABEL_ROUND) && !reading->order.doubt;
    name_levels(reading, &sales->market, LABEL_MARKET);
    for (size_t i = 0; i < sales->effect_count; i++) {
        name_levels(reading, &sales->effects[i], LABEL_EFFECTS + i);
        sales->effects[i].coming = ANY_LEVEL;
        if (has_calendar && !reading->order.has_other_reading &&
            text_is_among(sales->effects[i].name, "month|weekday|year|quarter")) {
            struct moment moment = moment_of(reading, latest);
            sales->effects[i].coming = coming_level(reading, i, moment, usual_gap(reading, moment));
        }
    }
}
