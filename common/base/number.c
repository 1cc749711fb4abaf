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

struct number_text number_format(double value)
{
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
    uint64_t digits = (uint64_t)llrint(size * POWERS[decimals]);
    for (; decimals > 0 && digits % 10 == 0; decimals--)
        digits /= 10;
    char backwards[sizeof result.text];
    size_t length = 0;
    for (size_t place = 0; digits > 0 || place <= decimals; place++, digits /= 10) {
        if (place == decimals && place > 0)
            backwards[length++] = '.';
        backwards[length++] = (char)('0' + digits % 10);
    }
    char *end = result.text;
    if (value < 0)
        *end++ = '-';
    while (length > 0)
        *end++ = backwards[--length];
    *end = '\0';
    return result;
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
