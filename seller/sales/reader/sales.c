#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <math.h>

#include <stdlib.h>

const struct cli_flag SALES_FLAGS[] = {
    {"round", "COLUMN", "the round, week or date; year,week joins two", false},
    {"seller", "COLUMN", "the seller, brand or product that a row is about", false},
    {"price", "COLUMN", "the price of one unit", false},
    {"demand", "COLUMN", "the units sold", false},
    {"revenue", "COLUMN", "the money taken, in place of the units or the price", false},
    {"cost", "COLUMN", "the cost of one unit; or a number", false},
    {"rival-prices", "A,B", "the prices of rivals whose sales are not known", false},
    {"rivals", "WHO", "all, or none to fit each seller on its own price alone", false},
    {"curve", "CURVE",
     "constant-elasticity for log demand on log prices; the default is the family's own", false},
    {"every", "PERIOD", "sum the lines of orders into rounds of a day, week or month", false},
    {"where", "COLUMN=VALUE", "keep only those rows; or with != < <= > >=. May be repeated.",
     false},
    {"market", "COLUMN",
     "parallel markets such as stores: an intercept each, and errors clustered by it", false},
    {"controls", "A,B", "numbers that shift demand, such as a promotion", false},
    {"effects", "A,B",
     "columns with an intercept for each value; month, weekday, quarter and year also follow from "
     "a date",
     false},
    {"sheet", "NAME", "of a workbook; the default is the first", false},
    {"repeats", "RULE", "for several rows of one round and seller: keep, sum or last", false},
    {"dates", "ORDER", "dmy, mdy or ymd, if the dates do not show it", false},
    {"decimal", "MARK", "point or comma, if the file does not show which it uses", false},
    {"keep-zero-prices", NULL, "take a price of zero as a real one", false},
    {0},
};

/* The place of the flag's value among `words`, from 1; 0 if it is not given, and -1 for an error.
 */
static int choice_of(const struct reading *reading, const char *flag, const char *const *words,
                     const char *expected)
{
    const char *value = cli_value(reading->request->call, flag);
    for (int i = 0; value && words[i]; i++) {
        if (text_is_among(value, words[i]))
            return i + 1;
    }
    if (value)
        error_set(reading->error, ERROR_INPUT, "--%s: expected %s, not '%s'", flag, expected,
                  value);
    return value ? -1 : 0;
}

/* The family's own curve goes by its name. */
static bool take_curve(struct reading *reading)
{
    const struct family *family = reading->request->family;
    const char *own = family ? family->name : "linear";
    int curve = choice_of(
        reading, "curve", (const char *[]){own, CONSTANT_ELASTICITY, NULL},
        arena_format(&reading->scratch, CONSTANT_ELASTICITY " or the family's own, %s", own));
    reading->sales->has_constant_elasticity = curve == 2;
    if (curve == 2 && family && isfinite(family->support.high))
        return fail_input(reading->error,
                          "--curve " CONSTANT_ELASTICITY
                          " has no ceiling, so it cannot describe %s demand; use --family poisson",
                          own);
    return curve >= 0;
}

static bool take_choices(struct reading *reading)
{
    int mark = choice_of(reading, "decimal", (const char *[]){"point|.", "comma|,", NULL},
                         "point or comma");
    int dates =
        choice_of(reading, "dates", (const char *[]){"dmy", "mdy", "ymd", NULL}, "dmy, mdy or ymd");
    int repeats = choice_of(reading, "repeats", (const char *[]){"keep", "sum", "last", NULL},
                            "keep, sum or last");
    int every = choice_of(reading, "every", (const char *[]){"day", "week", "month", NULL},
                          "day, week or month");
    int rivals = choice_of(reading, "rivals", (const char *[]){"all", "none", NULL}, "all or none");
    if (mark < 0 || dates < 0 || repeats < 0 || every < 0 || rivals < 0 || !take_curve(reading))
        return false;
    if (every && repeats && repeats != REPEATS_SUM)
        return fail_input(reading->error,
                          "--every sums the rows of a round, so leave out --repeats");
    reading->every = (enum period)every;
    reading->sales->ignores_rivals = rivals == 2;
    reading->decimal_mark = (enum decimal_mark)mark;
    reading->dates = dates ? (enum date_reading)dates : READING_COUNT;
    reading->repeats = (enum repeats)repeats;
    return true;
}

static bool read_once(struct reading *reading)
{
    *reading->sales = (struct sales){0};
    bool ok = take_choices(reading) && header_find(reading) && layout_decide(reading) &&
              records_read(reading) && money_settle(reading) && grouping_make(reading) &&
              observations_make(reading);
    csv_reader_free(&reading->csv);
    free(reading->records);
    free(reading->numbers);
    free(reading->values);
    arena_free(&reading->scratch);
    return ok;
}

/* A heading such as "type" names the sellers only if they turn out to meet in a round, and one such
 * as "vendor" only if no other tells the rows apart by itself. */
bool sales_read_text(struct sales *sales, const char *text, const struct sales_request *request,
                     struct error *error)
{
    struct reading plain = {request,        text,
                            .sales = sales, .arena = &sales->arena,
                            .error = error, .better_seller = NO_COLUMN};
    struct reading bold = plain;
    bold.takes_hinted_seller = !request->sellers.count;
    bool ok = read_once(&bold);
    if (ok || !(bold.has_no_shared_round || bold.better_seller != NO_COLUMN))
        return ok;
    sales_free(sales);
    plain.better_seller = bold.better_seller;
    return read_once(&plain);
}

void sales_free(struct sales *sales)
{
    arena_free(&sales->arena);
}
