/* The effects that follow from a round's date: its month, weekday, quarter or year. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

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
