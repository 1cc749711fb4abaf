/* Gives each column its role: by the flags first, and then by the headings. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <string.h>

static bool names_a_year(const char *cell)
{
    for (enum date_reading each = 0; each < READING_COUNT; each++) {
        if (moment_read(cell, each).year &&
            (each == READ_AS_NUMBER || amount_read(cell).kind == AMOUNT_INVALID))
            return true;
    }
    return false;
}

/* Whatever its heading. */
static size_t column_of_dates(const struct reading *reading)
{
    for (size_t i = 0; i < reading->column_count; i++) {
        const struct column *column = &reading->columns[i];
        struct moment moment = moment_read(column->sample, READ_MONTH_FIRST);
        bool has_month_name =
            moment.kind == MOMENT_YEARLESS && !strchr("0123456789", *column->sample);
        if (!column->role && !moment.words && (has_month_name || names_a_year(column->sample)))
            return i;
    }
    return NO_COLUMN;
}

static bool take_label(struct reading *reading, const char *flag, struct label *label)
{
    struct texts titles = header_list(reading, flag);
    label->columns.at = arena_new(&reading->scratch, titles.count + 3, sizeof(size_t));
    /* --round week, where there is no such column, can only mean --every week. */
    if (label == &reading->labels[LABEL_ROUND] && titles.count == 1 && !reading->every &&
        text_is_among(*titles.items, "day|week|month") &&
        header_column(reading, *titles.items) == NO_COLUMN &&
        column_of_dates(reading) != NO_COLUMN) {
        reading->every = text_same(*titles.items, "day")    ? EVERY_DAY
                         : text_same(*titles.items, "week") ? EVERY_WEEK
                                                            : EVERY_MONTH;
        return true;
    }
    for (; label->columns.count < titles.count; label->columns.count++) {
        size_t *column = &label->columns.at[label->columns.count];
        if (!header_require(reading, flag, titles.items[label->columns.count], column))
            return false;
        header_use(reading, *column, flag);
    }
    return true;
}

/* A column that only gives effects can still tell the time. */
static size_t time_column(const struct reading *reading, const char *words)
{
    for (size_t i = 0; i < reading->column_count; i++) {
        if (text_is_among(reading->columns[i].heading.words, words))
            return i;
    }
    return NO_COLUMN;
}

static size_t best_round_column(const struct reading *reading)
{
    size_t titled = header_best(reading, MEANS_ROUND, RANK_OF_HINT);
    size_t dates = column_of_dates(reading);
    /* "Day" and "month" beside a date are only its parts. */
    bool is_a_part = titled != NO_COLUMN && reading->columns[titled].heading.rank > 4 &&
                     !names_a_year(reading->columns[titled].sample);
    const size_t choices[] = {is_a_part ? dates : titled, titled, dates,
                              header_best(reading, MEANS_ROUND, 2 * RANK_OF_HINT),
                              header_best(reading, MEANS_YEAR, 1)};
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        if (choices[i] != NO_COLUMN)
            return choices[i];
    }
    /* With a seller's column it cannot do without, so there the first serves under any title. */
    return reading_has(reading, LABEL_SELLER) && !reading->columns[0].role &&
                   !reading->columns[0].heading.meaning
               ? 0
               : NO_COLUMN;
}

/* A week or a month that does not say its year is joined to the year's column. */
static void find_round(struct reading *reading)
{
    struct columns *round = &reading->labels[LABEL_ROUND].columns;
    size_t best = best_round_column(reading);
    if (best == NO_COLUMN)
        return;
    const struct column *column = &reading->columns[best];
    size_t year = header_best(reading, MEANS_YEAR, 1);
    size_t month = time_column(reading, "month");
    bool is_whole = names_a_year(column->sample) || column->heading.rank == 0 ||
                    amount_read(column->sample).with_point >= 1000;
    if (!is_whole && year != NO_COLUMN)
        round->at[round->count++] = year;
    if (!is_whole && month != NO_COLUMN && text_same(column->heading.words, "day"))
        round->at[round->count++] = month;
    round->at[round->count++] = best;
    for (size_t i = 0; i < round->count; i++)
        header_use(reading, round->at[i], "round");
}

/* --controls promo also finds promo_north for north, and promo_south for south. */
static size_t control_column(struct reading *reading, const char *title, const char *seller)
{
    size_t column = header_column(reading, title);
    for (const char *joint = "_ .-"; column == NO_COLUMN && *joint; joint++) {
        column = header_column(reading,
                               arena_format(&reading->scratch, "%s%c%s", title, *joint, seller));
        if (column == NO_COLUMN)
            column = header_column(
                reading, arena_format(&reading->scratch, "%s%c%s", seller, *joint, title));
    }
    return column;
}

static bool take_controls(struct reading *reading)
{
    struct texts controls = reading->sales->controls = header_list(reading, "controls");
    for (struct slot *slot = reading->slots; slot < reading->slots + reading->slot_count; slot++) {
        if (slot->demand == NO_COLUMN && slot->revenue == NO_COLUMN)
            continue;
        slot->controls = arena_new(&reading->scratch, controls.count, sizeof *slot->controls);
        for (size_t i = 0; i < controls.count; i++) {
            size_t column = control_column(reading, controls.items[i], slot->name);
            if (column == NO_COLUMN)
                return header_require(reading, "controls", controls.items[i], &column);
            reading->columns[column].is_control = true;
            slot->controls[i] = header_use_number(reading, column, "controls");
        }
    }
    return true;
}

/* A label without columns follows from the round's date. */
static bool take_effects(struct reading *reading, struct texts titles)
{
    struct sales *sales = reading->sales;
    sales->effect_count = titles.count;
    sales->effects = arena_new(reading->arena, titles.count, sizeof *sales->effects);
    for (size_t i = 0; i < titles.count; i++) {
        struct columns *columns = &reading->labels[LABEL_EFFECTS + i].columns;
        sales->effects[i].name = titles.items[i];
        if (header_column(reading, titles.items[i]) == NO_COLUMN &&
            text_is_among(titles.items[i], "month|weekday|year|quarter"))
            continue;
        *columns = (struct columns){arena_new(&reading->scratch, 1, sizeof(size_t)), 1};
        if (!header_require(reading, "effects", titles.items[i], columns->at))
            return false;
        header_use(reading, *columns->at, "effects");
    }
    return true;
}

/* Keeps a column that a flag names from being taken for something else by its heading. */
static void reserve(struct reading *reading, const char *flag, const char *role)
{
    struct texts titles = header_list(reading, flag);
    for (size_t i = 0; i < titles.count; i++) {
        size_t column = header_column(reading, titles.items[i]);
        if (column != NO_COLUMN && reading->columns[column].heading.meaning != MEANS_ROUND &&
            reading->columns[column].heading.meaning != MEANS_YEAR &&
            !names_a_year(reading->columns[column].sample))
            header_use(reading, column, role);
    }
}

static void warn_of_logarithms(struct reading *reading)
{
    for (const struct column *column = reading->columns;
         column < reading->columns + reading->column_count; column++) {
        if (column->role && text_is_among(column->role, "price|demand|rival prices") &&
            heading_has_word(&column->heading, "log|ln"))
            reading->sales->warning = arena_format(
                reading->arena,
                "'%.80s' seems to hold logarithms, and is taken as it is. For a log-log fit, name "
                "the plain columns and add --curve " CONSTANT_ELASTICITY,
                column->heading.title);
    }
}

bool layout_decide(struct reading *reading)
{
    struct texts effects = header_list(reading, "effects");
    reading->label_count = LABEL_EFFECTS + effects.count;
    reading->labels = arena_new(&reading->scratch, reading->label_count, sizeof *reading->labels);
    for (size_t i = 0; i < reading->label_count; i++)
        reading->labels[i].values.arena = &reading->scratch;
    reserve(reading, "effects", "effects");
    reserve(reading, "controls", "controls");
    reserve(reading, "rival-prices", "rival prices");
    if (!take_label(reading, "round", &reading->labels[LABEL_ROUND]) ||
        !take_label(reading, "market", &reading->labels[LABEL_MARKET]) ||
        !take_label(reading, "seller", &reading->labels[LABEL_SELLER]) ||
        !conditions_take(reading) || !slots_decide(reading))
        return false;
    if (!reading_has(reading, LABEL_ROUND))
        find_round(reading);
    if (!take_controls(reading) || !take_effects(reading, effects))
        return false;
    for (size_t i = 0; i < reading->condition_count; i++)
        header_use(reading, reading->conditions[i].column, "where");
    /* In what `market export` writes, a price of zero was really posted. */
    reading->keeps_zero_prices = cli_value(reading->request->call, "keep-zero-prices") ||
                                 header_column(reading, "best_response") != NO_COLUMN;
    account_of_columns(reading);
    warn_of_logarithms(reading);
    return true;
}
