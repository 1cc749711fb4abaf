#include "common/table/round_order.h"

#include "common/base/memory.h"
#include "common/table/amount.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct ranked {
    double time;
    size_t place;
};

static int by_time(const void *left, const void *right)
{
    const struct ranked *a = left;
    const struct ranked *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return a->place < b->place ? -1 : 1;
}

/* Each reading is a strptime format, after every run of punctuation has become one slash. */
static const char *const DATE_FORMATS[] = {
    "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d/%b/%Y",    "%b/%d/%Y",    "%Y/%b/%d",
    "%d/%m/%y", "%m/%d/%y", "%d/%b/%y", "%a/%d/%b/%Y", "%a/%b/%d/%Y", "%Y/%m",
    "%m/%Y",    "%b/%Y",    "%b/%y",    "%Y/W%j",      "%Y/Q%m",      "Q%m/%Y",
};

static const char *const TIME_FORMATS[] = {
    "", "/%H/%M", "/%H/%M/%S", "/%I/%M/%p", "/%I/%M/%S/%p", "/T%H/%M", "/T%H/%M/%S"};

static double read_date(const char *label, const char *format)
{
    char words[80];
    size_t length = 0;
    for (; *label && length + 2 < sizeof words; label++) {
        bool in_word = isalnum((unsigned char)*label);
        bool number_ends = length > 0 && isdigit((unsigned char)words[length - 1]) &&
                           !isdigit((unsigned char)*label);
        if (number_ends || (!in_word && length > 0 && words[length - 1] != '/'))
            words[length++] = '/';
        if (in_word)
            words[length++] = *label;
    }
    words[length] = '\0';
    struct tm date = {.tm_mday = 1};
    const char *rest = strptime(words, format, &date);
    if (!rest || date.tm_year < -900 || isdigit((unsigned char)*rest))
        return NAN; /* a year below 1000 is a misread field */

    if (strstr(format, "%j"))
        return date.tm_year * 1000.0 + date.tm_yday; /* the week number, in the day's field */
    for (size_t i = COUNT_OF(TIME_FORMATS); i-- > 0;) {
        struct tm moment = date;
        const char *end = strptime(rest, TIME_FORMATS[i], &moment);
        /* After the seconds may come their fraction and a zone. */
        if (end && (!*end || strstr(TIME_FORMATS[i], "%S")))
            return (double)timegm(&moment);
    }
    return NAN;
}

/* A number, or one number after a word. */
static double read_count(const char *label, const char *unused)
{
    const char *digits = label + strcspn(label, "0123456789");
    struct amount amount = amount_read(label);
    if (amount.kind == AMOUNT_INVALID && digits[strspn(digits, "0123456789")] == '\0')
        amount = amount_read(digits);
    if (amount.kind == AMOUNT_AMBIGUOUS)
        return fmax(amount.with_point, amount.with_comma); /* rounds are whole: 1.000 follows 999 */
    return isnan(amount.with_point) ? amount.with_comma : amount.with_point;
}

static bool rank(const char *const *labels, size_t count, struct ranked *ranked,
                 double (*read)(const char *label, const char *format), const char *format)
{
    for (size_t i = 0; i < count; i++) {
        ranked[i] = (struct ranked){read(labels[i], format), i};
        if (isnan(ranked[i].time))
            return false;
    }
    qsort(ranked, count, sizeof *ranked, by_time);
    return true;
}

/* Whether the file is already in this order, forwards or backwards. */
static bool is_as_written(const struct ranked *ranked, size_t count)
{
    bool forwards = true;
    bool backwards = true;
    for (size_t i = 0; i < count; i++) {
        forwards = forwards && ranked[i].place == i;
        backwards = backwards && ranked[i].place == count - 1 - i;
    }
    return forwards || backwards;
}

bool round_order(const char *const *labels, size_t count, size_t *order, size_t *doubtful)
{
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    struct ranked *ranked = memory_new(count, sizeof *ranked);
    bool found = false;
    bool agreed = true;
    bool settled = false;
    for (size_t reading = 0; !settled && reading <= COUNT_OF(DATE_FORMATS); reading++) {
        bool is_date = reading < COUNT_OF(DATE_FORMATS);
        if (is_date ? !rank(labels, count, ranked, read_date, DATE_FORMATS[reading])
                    : found || !rank(labels, count, ranked, read_count, NULL))
            continue;
        settled = is_as_written(ranked, count);
        for (size_t i = 0; i < count; i++) {
            if (found && agreed && order[i] != ranked[i].place) {
                agreed = false;
                *doubtful = order[i];
            }
            order[i] = ranked[i].place;
        }
        found = true;
    }
    free(ranked);
    return agreed || settled;
}
