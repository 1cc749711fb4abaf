#include "seller/sales/tables/moment.h"

#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/table/amount.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    NUMBER_LIMIT = 4,
    DAY_SECONDS = 86400
};

static const char *const MONTHS[] = {"jan|january|januar|janv|janvier|ene|enero",
                                     "feb|february|februar|févr|février|febrero",
                                     "mar|march|mär|märz|mrz|mars|marzo",
                                     "apr|april|avr|avril|abr|abril",
                                     "may|mai|mayo",
                                     "jun|june|juni|juin|junio",
                                     "jul|july|juli|juil|juillet|julio",
                                     "aug|august|août|ago|agosto",
                                     "sep|sept|september|septembre|septiembre",
                                     "oct|october|okt|oktober|octobre|octubre",
                                     "nov|november|novembre|noviembre",
                                     "dec|december|dez|dezember|déc|décembre|dic|diciembre"};

static const char *const WEEKDAYS[] = {
    "mon|monday", "tue|tues|tuesday", "wed|wednesday", "thu|thur|thurs|thursday",
    "fri|friday", "sat|saturday",     "sun|sunday"};

/* A label taken apart. */
struct parts {
    double numbers[NUMBER_LIMIT];
    int digits[NUMBER_LIMIT];
    int count;
    int month;        /* if it is spelt out */
    int before_month; /* how many numbers stand before it */
    int marked;       /* from 1, the number that follows "W" or "Q" */
    int weekday;
    bool has_clock;
    double seconds;
    uint64_t words;
};

static int place_among(const char *word, const char *const *choices, int count)
{
    for (int i = 0; i < count; i++) {
        if (text_is_among(word, choices[i]))
            return i + 1;
    }
    return 0;
}

static bool is_letter(char byte)
{
    return isalpha((unsigned char)byte) || (unsigned char)byte >= 0x80;
}

static const char *take_word(const char *text, struct parts *parts)
{
    char word[24] = "";
    for (size_t length = 0; is_letter(*text); text++) {
        if (length + 1 < sizeof word)
            word[length++] = (char)tolower((unsigned char)*text);
    }
    int month = place_among(word, MONTHS, COUNT_OF(MONTHS));
    int weekday = place_among(word, WEEKDAYS, COUNT_OF(WEEKDAYS));
    if (month) {
        parts->month = month;
        parts->before_month = parts->count;
    } else if (weekday) {
        parts->weekday = weekday;
    } else if (text_is_among(word, "am|pm")) {
        parts->seconds -= parts->seconds >= 12 * 3600 ? 12 * 3600 : 0;
        parts->seconds += word[0] == 'p' ? 12 * 3600 : 0;
    } else if (text_is_among(word, "w|wk|week|kw|cw|q|quarter|p|period")) {
        parts->marked = parts->count + 1;
    } else if (!text_is_among(
                   word,
                   "st|nd|rd|th|of|de|t|z|utc|gmt|e|c|we|wc|ending|ended|starting|commencing")) {
        for (const char *c = word; *c; c++)
            parts->words = parts->words * 131 + (unsigned char)*c;
    }
    return text;
}

/* 10:30, 10:30:15.5, and after it a zone such as +02:00. */
static const char *take_clock(const char *text, struct parts *parts)
{
    char *end = NULL;
    double seconds = 3600 * strtod(text, &end);
    for (int unit = 60; unit > 0 && *end == ':' && isdigit((unsigned char)end[1]); unit /= 60)
        seconds += unit * strtod(end + 1, &end);
    if (!parts->has_clock)
        parts->seconds = seconds;
    else
        parts->seconds += text[-1] == '-' ? seconds : -seconds;
    parts->has_clock = true;
    return end;
}

static bool take_apart(const char *label, struct parts *parts)
{
    for (const char *c = label; *c;) {
        size_t digits = strspn(c, "0123456789");
        if (digits == 0) {
            c = is_letter(*c) ? take_word(c, parts) : c + 1;
        } else if (c[digits] == ':') {
            c = take_clock(c, parts);
        } else if (parts->has_clock && c[-1] == '+') {
            c += digits; /* a zone such as +0200 */
        } else if (parts->count == NUMBER_LIMIT || digits > 15) {
            return false;
        } else {
            parts->digits[parts->count] = (int)digits;
            parts->numbers[parts->count++] = (double)strtoll(c, NULL, 10);
            c += digits;
        }
    }
    return isfinite(parts->seconds);
}

static double whole_year(double year)
{
    return year >= 100 ? year : year + (year < 69 ? 2000 : 1900);
}

static struct moment date_of(double year, double month, double day)
{
    year = whole_year(year);
    if (year < 1000 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31)
        return (struct moment){0};
    struct tm date = {.tm_year = (int)year - 1900, .tm_mon = (int)month - 1, .tm_mday = (int)day};
    double days = (double)timegm(&date) / DAY_SECONDS;
    return (struct moment){date.tm_mday == (int)day ? MOMENT_DATE : MOMENT_NONE, days,
                           .year = (int)year, (int)month, (date.tm_wday + 6) % 7 + 1};
}

static struct moment yearless(double month, double day)
{
    struct moment moment = date_of(1972, month, day);
    return (struct moment){moment.kind ? MOMENT_YEARLESS : MOMENT_NONE, moment.time - 729,
                           .month = moment.month};
}

static struct moment pair_of(double major, double minor, bool is_month)
{
    return (struct moment){minor < 1000 ? MOMENT_PAIR : MOMENT_NONE, 1000 * major + minor,
                           .year = major >= 1000 && major <= 9999 ? (int)major : 0,
                           .month = is_month && minor <= 12 ? (int)minor : 0};
}

static struct moment with_month_name(const struct parts *parts, enum date_reading reading)
{
    const double *n = parts->numbers;
    if (parts->count == 0)
        return yearless(parts->month, 1);
    if (parts->count == 1) {
        bool is_year =
            n[0] > 31 || reading == (parts->before_month ? READ_YEAR_FIRST : READ_DAY_FIRST);
        return is_year ? pair_of(whole_year(n[0]), parts->month, true)
                       : yearless(parts->month, n[0]);
    }
    bool is_year_first =
        parts->digits[0] == 4 || (reading == READ_YEAR_FIRST && parts->digits[1] != 4);
    if (parts->count > 2)
        return (struct moment){0};
    return date_of(n[!is_year_first], parts->month, n[is_year_first]);
}

static struct moment of_three(double a, double b, double c, enum date_reading reading)
{
    if (a >= 1000 || (reading == READ_YEAR_FIRST && c < 1000))
        return date_of(a, b, c);
    if (reading == READ_YEAR_FIRST)
        return (struct moment){0};
    return reading == READ_DAY_FIRST ? date_of(c, b, a) : date_of(c, a, b);
}

static struct moment of_two(const struct parts *parts, enum date_reading reading)
{
    const double *n = parts->numbers;
    if (parts->digits[0] == 4 || parts->marked == 2)
        return pair_of(n[0], n[1], !parts->marked);
    if (parts->digits[1] == 4 || (parts->marked == 1 && reading != READ_YEAR_FIRST))
        return pair_of(n[1], n[0], !parts->marked);
    if (reading == READ_YEAR_FIRST)
        return pair_of(n[0], n[1], false);
    return reading == READ_DAY_FIRST ? yearless(n[1], n[0]) : yearless(n[0], n[1]);
}

static struct moment of_one(const struct parts *parts, enum date_reading reading)
{
    double n = parts->numbers[0];
    if (parts->weekday)
        return pair_of(n, parts->weekday, false);
    if (parts->digits[0] < 7 || parts->digits[0] > 8 || parts->words)
        return (struct moment){MOMENT_COUNT, .time = n};
    return of_three(floor(n / 1e6), fmod(floor(n / 1e4), 100), fmod(n, 1e4), reading);
}

static struct moment of_parts(const struct parts *parts, enum date_reading reading)
{
    const double *n = parts->numbers;
    if (parts->month)
        return with_month_name(parts, reading);
    if (parts->count == 0 && parts->weekday)
        return (struct moment){MOMENT_WEEKDAY, parts->weekday, .weekday = parts->weekday};
    if (parts->count == 0)
        return (struct moment){.kind = parts->has_clock ? MOMENT_COUNT : MOMENT_NONE};
    if (parts->count < 3)
        return parts->count == 1 ? of_one(parts, reading) : of_two(parts, reading);
    struct moment moment = of_three(n[0], n[1], n[2], reading);
    moment.time += parts->count == 4 ? n[3] / 100 : 0; /* an hour, from a column of its own */
    return moment;
}

/* 20240131 is in order as a number, and tells its month too. */
static struct moment of_number(const char *label)
{
    struct amount amount = amount_read(label);
    /* Rounds are whole, so 1.000 follows 999. */
    double n = fmax(amount.with_point, amount.with_comma);
    struct moment moment = {0};
    if (n > 1e7)
        moment = date_of(floor(n / 1e4), fmod(floor(n / 100), 100), fmod(n, 100));
    moment.kind = isnan(n) ? MOMENT_NONE : MOMENT_COUNT;
    moment.time = n;
    return moment;
}

struct moment moment_read(const char *label, enum date_reading reading)
{
    if (reading == READ_AS_NUMBER)
        return of_number(label);
    struct parts parts = {0};
    if (!take_apart(label, &parts))
        return (struct moment){0};
    struct moment moment = of_parts(&parts, reading);
    moment.time += parts.seconds / DAY_SECONDS;
    moment.words = parts.words;
    return moment;
}
