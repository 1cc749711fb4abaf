/* The rows that --where keeps. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <math.h>

static bool take_condition(struct reading *reading, const char *given, struct condition *condition)
{
    char *title = arena_format(&reading->scratch, "%s", given);
    size_t length = strcspn(title, "=");
    /* A heading may itself hold < or >. */
    if (header_column(reading, text_trim(arena_text(&reading->scratch, title, length))) ==
        NO_COLUMN)
        length = strcspn(title, "=<>");
    char sign = title[length];
    if (!sign)
        return fail_input(reading->error,
                          "--where: expected COLUMN=VALUE, or one of != < <= > >=, not '%s'",
                          title);
    bool has_equals = sign != '=' && title[length + 1] == '=';
    title[length] = '\0';
    *condition = (struct condition){.value = text_trim(title + length + 1 + has_equals),
                                    .is_negated = sign == '=' && text_ends_with(title, "!"),
                                    .side = (sign == '>') - (sign == '<'),
                                    .allows_equal = has_equals};
    title[length - condition->is_negated] = '\0';
    struct moment date = moment_read(condition->value, READ_YEAR_FIRST);
    condition->bound = amount_read(condition->value).with_point;
    condition->is_date = isnan(condition->bound) && date.kind == MOMENT_DATE;
    condition->bound = condition->is_date ? date.time : condition->bound;
    if (condition->side && isnan(condition->bound))
        return fail_input(reading->error,
                          "--where: '%s' is neither a number nor a date such as 2024-03-31",
                          condition->value);
    return header_require(reading, "where", text_trim(title), &condition->column);
}

bool conditions_take(struct reading *reading)
{
    const struct cli_call *call = reading->request->call;
    reading->conditions = arena_new(&reading->scratch, call->flag_count, sizeof(struct condition));
    for (size_t i = 0; i < call->flag_count; i++) {
        if (strcmp(call->flags[i].name, "where") == 0 &&
            !take_condition(reading, call->flags[i].value,
                            &reading->conditions[reading->condition_count++]))
            return false;
    }
    return true;
}

static bool matches(const struct reading *reading, const struct condition *condition)
{
    const char *cell = csv_unguard(csv_cell(&reading->csv, condition->column));
    return text_same(cell, condition->value) ||
           (*cell <= '9' &&
            amount_read(cell).with_point == amount_read(condition->value).with_point);
}

/* A bound with no time of day stands for its whole day. */
static double day_of(const char *cell, enum date_reading each, double bound)
{
    struct moment moment = moment_read(cell, each);
    if (moment.kind != MOMENT_DATE)
        return NAN;
    return bound == floor(bound) ? floor(moment.time) : moment.time;
}

/* The two things that a cell may mean; either is NaN if it cannot, or the flags rule it out. */
static struct range meanings_of(const struct reading *reading, const struct condition *condition,
                                const char *cell)
{
    if (condition->is_date && reading->dates != READING_COUNT)
        return (struct range){day_of(cell, reading->dates, condition->bound), NAN};
    if (condition->is_date)
        return (struct range){day_of(cell, READ_DAY_FIRST, condition->bound),
                              day_of(cell, READ_MONTH_FIRST, condition->bound)};
    struct amount amount = amount_read(cell);
    return (struct range){reading->decimal_mark == MARK_COMMA ? NAN : amount.with_point,
                          reading->decimal_mark == MARK_POINT ? NAN : amount.with_comma};
}

static bool is_on_its_side(const struct condition *condition, double value)
{
    return condition->side * (value - condition->bound) > 0 ||
           (condition->allows_equal && value == condition->bound);
}

/* A cell that is empty, or no number, is on neither side. */
static bool compare(struct reading *reading, const struct condition *condition, bool *is_met)
{
    const char *cell = csv_cell(&reading->csv, condition->column);
    struct range meanings = meanings_of(reading, condition, cell);
    bool first = is_on_its_side(condition, meanings.low);
    bool second = is_on_its_side(condition, meanings.high);
    *is_met = first || second;
    if (first == second || isnan(meanings.low + meanings.high))
        return true;
    return fail_input(
        reading->error, "--where: row %zu: '%.60s' can be read in two ways; say which with %s",
        reading->csv.row, cell,
        condition->is_date ? "--dates dmy or --dates mdy" : "--decimal point or --decimal comma");
}

/* Of the values that are asked of one column, any will do. */
static bool is_among_those_asked(const struct reading *reading, size_t column)
{
    for (const struct condition *each = reading->conditions;
         each < reading->conditions + reading->condition_count; each++) {
        if (each->column == column && !each->is_negated && !each->side && matches(reading, each))
            return true;
    }
    return false;
}

bool conditions_test(struct reading *reading, bool *are_met)
{
    *are_met = true;
    for (const struct condition *each = reading->conditions;
         *are_met && each < reading->conditions + reading->condition_count; each++) {
        if (!each->side)
            *are_met = each->is_negated ? !matches(reading, each)
                                        : is_among_those_asked(reading, each->column);
        else if (!compare(reading, each, are_met))
            return false;
    }
    return true;
}
