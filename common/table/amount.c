#include "common/table/amount.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST = 64
};

static bool is_missing(const char *cell)
{
    static const char *const WORDS[] = {"",  "na", "n/a", "#n/a", "n.a.", "nan",     "null", "none",
                                        "-", "--", "–",   "—",    ".",    "missing", "?",    "\\N"};
    for (size_t i = 0; i < COUNT_OF(WORDS); i++) {
        if (strcasecmp(cell, WORDS[i]) == 0)
            return true;
    }
    return false;
}

/* The length of a currency's name at the start of `text`, or 0. */
static size_t currency_name_at(const char *text)
{
    static const char *const NAMES[] = {
        "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "CNY", "INR", "SEK", "NOK",
        "DKK", "PLN", "CZK", "BRL", "MXN", "ZAR", "US$", "CA$", "AU$", "NZ$", "HK$", "R$",
        "C$",  "A$",  "kr.", "kr",  "zł",  "Kč",  "Fr.", "Rs.", "Rs",  "元",  "円"};
    for (size_t i = 0; !isdigit((unsigned char)*text) && i < COUNT_OF(NAMES); i++) {
        if (strncasecmp(text, NAMES[i], strlen(NAMES[i])) == 0)
            return strlen(NAMES[i]);
    }
    return 0;
}

static bool is_currency_sign(long code)
{
    return code == '$' || (code >= 0xa2 && code <= 0xa5) || (code >= 0x20a0 && code <= 0x20c0) ||
           code == 0xe3f || code == 0xffe5;
}

/* One ASCII character for a character of a cell: ' ' for whatever may only stand around a number
 * or group its digits, '$' for a currency, and '?' for what has no place in a number. */
static char classify(const char **cursor)
{
    size_t name = currency_name_at(*cursor);
    if (name > 0) {
        *cursor += name;
        return '$';
    }
    long code = text_next(cursor);
    if (is_currency_sign(code))
        return '$';
    if (code == ' ' || code == '\'' || code == 0xa0 || code == 0x2009 || code == 0x202f ||
        code == 0x2019)
        return ' ';
    if (code == 0x2212 || code == 0x2013)
        return '-';
    if (code >= 0xff01 && code <= 0xff5e)
        return (char)(code - 0xfee0); /* the full-width forms of ASCII */
    return (char)(code > 0 && code < 0x80 ? code : '?');
}

/* Leaves the bare number in `bare` and returns its sign, or 0 if the cell cannot be a number. */
static int strip(const char *cell, char *bare)
{
    char plain[LONGEST + 1] = {0};
    size_t end = 0;
    while (*cell && end < LONGEST)
        plain[end++] = classify(&cell);
    size_t first = strspn(plain, " $+-(");
    while (end > first && strchr(" $-)", plain[end - 1]))
        end--;
    memcpy(bare, plain + first, end - first);
    bare[end - first] = '\0';
    memset(plain + first, ' ', end - first);
    int minuses = 0;
    for (const char *c = plain; *c; c++)
        minuses += *c == '-' || *c == '(';
    if (*cell || minuses > 1 || !strchr(plain, '(') != !strchr(plain, ')'))
        return 0;
    return minuses ? -1 : 1;
}

/* Copies the digits before the decimal mark, checking that any separators group them properly:
 * in threes, or in twos before the last three as in India. */
static bool copy_whole_part(const char **cursor, char grouper, char **to)
{
    const char *start = *cursor;
    char separator = '\0';
    size_t group = 0;
    for (; isdigit((unsigned char)**cursor) || **cursor == ' ' || **cursor == grouper; ++*cursor) {
        if (isdigit((unsigned char)**cursor)) {
            *(*to)++ = **cursor;
            group++;
            continue;
        }
        bool fits = separator ? **cursor == separator && group >= 2 : group >= 1 && *start != '0';
        if (!fits || group > 3)
            return false;
        separator = **cursor;
        group = 0;
    }
    return !separator || group == 3;
}

/* NaN if the text is no number under this convention. */
static double read_with(const char *bare, char mark, char grouper)
{
    char digits[LONGEST + 1];
    char *to = digits;
    if (!copy_whole_part(&bare, grouper, &to))
        return NAN;
    if (*bare == mark) {
        *to++ = '.';
        bare++;
    }
    size_t rest = strspn(bare, "0123456789eE+-");
    memcpy(to, bare, rest);
    to[rest] = '\0';
    char *end = NULL;
    double value = strtod(digits, &end);
    return bare[rest] || *end || end == digits || !isfinite(value) ? NAN : value;
}

/* Most cells are up to 15 digits with perhaps a point, and one exact division reads those. */
static bool read_plain(const char *cell, struct amount *amount)
{
    double digits = 0;
    double scale = 0;
    const char *c = cell;
    for (; c < cell + 15 && ((*c >= '0' && *c <= '9') || (*c == '.' && scale == 0)); c++) {
        digits = *c == '.' ? digits : 10 * digits + (*c - '0');
        scale = *c == '.' ? 1 : 10 * scale;
    }
    if (*c || c == cell || scale == 1 || scale == 1000)
        return false;
    *amount = scale == 0 ? (struct amount){AMOUNT_NUMBER, digits, digits, MARK_UNKNOWN}
                         : (struct amount){AMOUNT_NUMBER, digits / scale, NAN, MARK_POINT};
    return true;
}

bool amount_is_money(const char *cell)
{
    while (*cell) {
        if (classify(&cell) == '$')
            return true;
    }
    return false;
}

struct amount amount_read(const char *cell)
{
    struct amount amount = {AMOUNT_INVALID, NAN, NAN, MARK_UNKNOWN};
    if (read_plain(cell, &amount))
        return amount;
    char bare[LONGEST + 1];
    int sign = strip(cell, bare);
    if (sign != 0) {
        amount.with_point = sign * read_with(bare, '.', ',') + 0.0;
        amount.with_comma = sign * read_with(bare, ',', '.') + 0.0;
    }
    bool point = !isnan(amount.with_point);
    bool comma = !isnan(amount.with_comma);
    if (point && comma) {
        amount.kind = amount.with_point == amount.with_comma ? AMOUNT_NUMBER : AMOUNT_AMBIGUOUS;
    } else if (point || comma) {
        amount.kind = AMOUNT_NUMBER;
        amount.evidence = point ? MARK_POINT : MARK_COMMA;
    } else if (is_missing(cell)) {
        amount.kind = AMOUNT_MISSING;
    }
    return amount;
}
