#include "common/base/number.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char NUMBER_CHARACTERS[] = "0123456789+-.eE_";

static const struct {
    const char *name;
    nanos size;
} UNITS[] = {
    {"d", DAY},          {"h", HOUR}, {"min", 60 * SECOND}, {"s", SECOND}, {"ms", MILLISECOND},
    {"us", MICROSECOND}, {"ns", 1},   {"µs", MICROSECOND},
};

static bool parse_prefix(const char *text, size_t length, double *value)
{
    char digits[128];
    size_t count = 0;
    if (length == 0 || length >= sizeof digits)
        return false;
    for (size_t i = 0; i < length; i++) {
        bool groups_digits = text[i] == '_' && i > 0 && isdigit((unsigned char)text[i - 1]) &&
                             isdigit((unsigned char)text[i + 1]);
        if (!groups_digits)
            digits[count++] = text[i];
    }
    digits[count] = '\0';
    char *end = NULL;
    *value = strtod(digits, &end) + 0.0; /* adding zero turns -0 into 0 */
    return *end == '\0' && isfinite(*value);
}

bool number_parse(const char *text, double *value, struct error *error)
{
    size_t length = strspn(text, NUMBER_CHARACTERS);
    if (text[length] == '\0' && parse_prefix(text, length, value))
        return true;
    if (text[length] == ',')
        return fail_input(error,
                          "'%.60s' is not a number; write decimals with a point and "
                          "thousands with no comma",
                          text);
    return fail_input(error, "'%.60s' is not a finite number", text);
}

bool duration_parse(const char *text, nanos *value, struct error *error)
{
    size_t length = strspn(text, NUMBER_CHARACTERS);
    const char *unit = text + length + strspn(text + length, " ");
    double amount = 0;
    if (!parse_prefix(text, length, &amount) || amount < 0)
        return fail_input(error, "'%.60s' is not a duration such as 20ms or 1.5s", text);
    double size = amount == 0 && *unit == '\0' ? 1 : 0;
    for (size_t i = 0; i < COUNT_OF(UNITS); i++) {
        if (text_same(unit, UNITS[i].name))
            size = (double)UNITS[i].size;
    }
    if (size == 0)
        return fail_input(error,
                          "the duration '%.60s' needs a unit, as in 20ms or 1.5s: "
                          "ns, us, ms, s, min, h or d",
                          text);
    if (amount * size > 366.0 * DAY)
        return fail_input(error, "'%.60s' is longer than the limit of 366d", text);
    *value = llround(amount * size);
    return true;
}

__extension__ typedef unsigned __int128 wide;

/* Writes digits / 10^decimals, without trailing zeros. */
static struct number_text with_point(bool is_negative, uint64_t digits, int decimals)
{
    for (; decimals > 0 && digits % 10 == 0; decimals--)
        digits /= 10;
    char text[2 * sizeof(struct number_text)] = "";
    char *first = text + sizeof(struct number_text) - 1;
    char *point = first - decimals;
    for (; digits > 0 || first >= point; digits /= 100) { /* in pairs, which halves the wait */
        first -= 2;
        first[0] = (char)('0' + digits % 100 / 10);
        first[1] = (char)('0' + digits % 10);
    }
    first += *first == '0' && first + 1 < point;
    if (decimals > 0) {
        memmove(point + 1, point, sizeof(struct number_text) / 2);
        *point = '.';
    }
    if (is_negative)
        *--first = '-';
    struct number_text result;
    memcpy(result.text, first, sizeof result.text);
    return result;
}

/* What number_format's loop gives, in exact whole numbers, for sizes from 1e-4 to 1e15. A size is
 * mantissa / 2^shift, and digits read back as it if they are within half a unit of the mantissa. */
static struct number_text format_plain(double value)
{
    int exponent = 0;
    uint64_t mantissa = (uint64_t)(frexp(fabs(value), &exponent) * 0x1p53);
    int shift = 53 - exponent;
    int decimals = 0;
    wide power = 1;
    for (; mantissa * power >> shift < UINT64_C(100000000000000); decimals++)
        power *= 10;
    for (int spare = 2;; spare--, decimals++, power *= 10) {
        wide exact = mantissa * power;
        wide digits = (exact + ((wide)1 << (shift - 1)) - 1 + (exact >> shift & 1)) >> shift;
        wide near = digits << shift;
        bool is_closer_below = mantissa == UINT64_C(1) << 52; /* the next smaller double */
        if (spare == 0 || (near >= exact ? 2 * (near - exact)
                                         : (is_closer_below ? 4 : 2) * (exact - near)) < power)
            return with_point(value < 0, (uint64_t)digits, decimals);
    }
}

struct number_text number_format(double value)
{
    if (fabs(value) < 1e15 && value == (double)(int64_t)value)
        return with_point(signbit(value), (uint64_t)fabs(value), 0);
    if (fabs(value) >= 1e-4 && fabs(value) < 1e15)
        return format_plain(value);
    struct number_text result;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(result.text, sizeof result.text, "%.*g", digits, value);
        if (strtod(result.text, NULL) == value)
            break;
    }
    return result;
}

struct number_text number_format_short(double value)
{
    static const double POWERS[] = {1e0, 1e1, 1e2, 1e3,  1e4,  1e5,  1e6,
                                    1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13};
    struct number_text result;
    double size = fabs(value);
    if (!(size >= 1e-4 && size < 1e9)) {
        snprintf(result.text, sizeof result.text, "%.10g", value);
        return result;
    }
    size_t decimals = 1;
    while (decimals + 1 < COUNT_OF(POWERS) && size * POWERS[decimals] < 1e9)
        decimals++;
    return with_point(value < 0, (uint64_t)llrint(size * POWERS[decimals]), (int)decimals);
}

struct number_text duration_format(nanos value)
{
    struct number_text result = {"0s"};
    size_t unit = value <= 7 * DAY; /* the first sellers read up to a week, and know no days */
    while (value % UNITS[unit].size != 0)
        unit++;
    if (value != 0)
        snprintf(result.text, sizeof result.text, "%" PRId64 "%s", value / UNITS[unit].size,
                 UNITS[unit].name);
    return result;
}
