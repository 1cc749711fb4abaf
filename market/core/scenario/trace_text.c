/* The two forms of a trace's file: what `ping` prints on any system, and a table. */
#include "market/core/scenario/trace.h"

#include "common/base/number.h"
#include "common/base/text.h"
#include "common/table/amount.h"
#include "common/table/csv.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Adds lost samples up to and including that one. */
static bool extend_to(struct trace *trace, size_t sample, struct arena *arena, struct error *error)
{
    if (sample >= TRACE_LIMIT)
        return fail_input(error, "more samples than the limit of %d", TRACE_LIMIT);
    trace->samples =
        arena_grow(arena, trace->samples, sample, &trace->capacity, sizeof *trace->samples);
    while (trace->count <= sample)
        trace->samples[trace->count++].milliseconds = NAN;
    return true;
}

/* The number that starts at `text`, with either decimal mark. NaN if there is none. */
static double leading_number(const char *text, const char **end)
{
    char digits[32] = "";
    size_t length = strspn(text, "0123456789.,");
    for (size_t i = 0; i < length && length < sizeof digits; i++)
        digits[i] = (char)(text[i] == ',' ? '.' : text[i]);
    *end = text + length;
    double value = NAN;
    struct error ignored;
    return isdigit((unsigned char)*digits) && number_parse(digits, &value, &ignored) ? value : NAN;
}

static double number_after(const char *line, const char *word)
{
    const char *found = strstr(line, word);
    return found ? leading_number(found + strlen(word), &found) : NAN;
}

/* As in time=41.2 ms, Zeit=41ms or time<1ms. A summary has a space before its equals sign. */
static double reply_time(const char *line)
{
    for (const char *sign = strpbrk(line, "=<"); sign; sign = strpbrk(sign + 1, "=<")) {
        const char *unit = NULL;
        double value = leading_number(sign + 1, &unit);
        unit += *unit == ' ';
        bool is_ms = strncasecmp(unit, "ms", 2) == 0 || strncmp(unit, "мс", strlen("мс")) == 0;
        if (sign > line && sign[-1] != ' ' && !isnan(value) && is_ms)
            return value;
    }
    return NAN;
}

/* When a request left, by the timestamp of `ping -D`. */
struct stamp {
    double sample;
    double seconds;
};

struct ping_log {
    struct trace *trace;
    bool has_sequence;
    double first_sequence; /* the number that sample 0 has, or would have; NaN before a reply */
    size_t unanswered;     /* lines since the last reply, where requests have no numbers */
    struct stamp stamps[2];
    double interval; /* between requests, in seconds, by the summary */
};

/* Sequence numbers wrap at 2^16, and replies can overtake. */
static double sample_of(struct ping_log *log, double sequence)
{
    double count = (double)log->trace->count;
    if (isnan(log->first_sequence))
        log->first_sequence = sequence - count;
    return count + remainder(sequence - log->first_sequence - count, 65536);
}

static void take_summary(struct ping_log *log, const char *line)
{
    const char *rest = NULL;
    double sent = leading_number(line, &rest);
    double milliseconds = number_after(line, ", time ");
    if (sent > 1 && milliseconds > 0)
        log->interval = milliseconds / 1000 / (sent - 1);
    log->first_sequence = NAN; /* another run may follow */
}

static bool take_ping_line(struct ping_log *log, const char *line, struct arena *arena,
                           struct error *error)
{
    double milliseconds = reply_time(line);
    double sequence = fmax(number_after(line, "seq="), number_after(line, "seq "));
    log->has_sequence |= !isnan(sequence);
    if (strstr(line, "packets transmitted"))
        take_summary(log, line);
    if (isnan(sequence) && (log->has_sequence || isnan(milliseconds))) {
        log->unanswered = *line && log->trace->count ? log->unanswered + 1 : log->unanswered;
        return true;
    }
    double sample =
        isnan(sequence) ? (double)(log->trace->count + log->unanswered) : sample_of(log, sequence);
    log->unanswered = 0;
    if (sample < 0 || strstr(line, "DUP!"))
        return true;
    if (!extend_to(log->trace, (size_t)sample, arena, error))
        return false;
    if (isnan(milliseconds))
        return true;
    log->trace->samples[(size_t)sample].milliseconds = milliseconds;
    double seconds = *line == '[' ? number_after(line, "[") - milliseconds / 1000 : NAN;
    if (!isnan(seconds))
        log->stamps[!isnan(log->stamps[0].seconds)] = (struct stamp){sample, seconds};
    return true;
}

static bool parse_pings(struct trace *trace, char *text, struct arena *arena, struct error *error)
{
    struct ping_log log = {trace, .first_sequence = NAN, .stamps = {{0, NAN}, {0, NAN}},
                           .interval = 1};
    while (text) {
        if (!take_ping_line(&log, text_trim(strsep(&text, "\n")), arena, error))
            return false;
    }
    double stamped = (log.stamps[1].seconds - log.stamps[0].seconds) /
                     (log.stamps[1].sample - log.stamps[0].sample);
    double microseconds = rint(1e6 * (stamped > 0 && isfinite(stamped) ? stamped : log.interval));
    for (size_t i = 0; i < trace->count; i++)
        trace->samples[i].seconds = (double)i * greatest(microseconds, 1) / 1e6;
    return true;
}

struct trace_table {
    struct csv_reader reader;
    size_t time_column;
    size_t trip_column;
    enum decimal_mark mark;
};

static bool is_number(struct amount amount)
{
    return amount.kind == AMOUNT_NUMBER || amount.kind == AMOUNT_AMBIGUOUS;
}

/* The rows with two numbers or more, if cells are separated so. */
static size_t count_rows(const char *text, char separator, enum decimal_mark *mark)
{
    struct csv_reader reader = {.cursor = text, .separator = separator};
    size_t rows = 0;
    *mark = MARK_UNKNOWN;
    while (csv_next(&reader) == CSV_RECORD) {
        size_t numbers = 0;
        for (size_t i = 0; i < reader.count; i++) {
            struct amount amount = amount_read(reader.cells[i]);
            numbers += is_number(amount);
            *mark |= amount.evidence;
        }
        rows += numbers >= 2;
    }
    csv_reader_free(&reader);
    return rows;
}

static struct trace_table open_table(const char *text)
{
    struct trace_table table = {{.cursor = text, .separator = ','}, .trip_column = 1};
    size_t most = 0;
    for (const char *separator = ";\t|, "; *separator; separator++) {
        enum decimal_mark mark = MARK_UNKNOWN;
        size_t rows = count_rows(text, *separator, &mark);
        if (rows > most) {
            most = rows;
            table.reader.separator = *separator;
            table.mark = mark;
        }
    }
    return table;
}

static bool has_word(const char *title, const char *choices)
{
    char copy[NAME_LIMIT];
    snprintf(copy, sizeof copy, "%s", title);
    for (char *rest = copy; rest;) {
        if (text_is_among(strsep(&rest, " _-()[]/"), choices))
            return true;
    }
    return false;
}

/* Without titles that say otherwise, the seconds come first. */
static void take_titles(struct trace_table *table)
{
    size_t time = SIZE_MAX;
    size_t trip = SIZE_MAX;
    for (size_t i = table->reader.count; i-- > 0;) {
        if (has_word(table->reader.cells[i], "ms|milliseconds|rtt|trip|latency|delay"))
            trip = i;
        else if (has_word(table->reader.cells[i], "s|sec|secs|second|seconds|time|timestamp|t"))
            time = i;
    }
    if (time != SIZE_MAX && trip != SIZE_MAX) {
        table->time_column = time;
        table->trip_column = trip;
    }
}

/* Times have three decimals far more often than thousands, so a lone mark is a decimal one. */
static double value_of(const struct trace_table *table, const char *cell)
{
    struct amount amount = amount_read(cell);
    bool has_comma =
        table->mark == MARK_UNKNOWN ? strchr(cell, ',') != NULL : table->mark == MARK_COMMA;
    return !is_number(amount) ? NAN : has_comma ? amount.with_comma : amount.with_point;
}

static bool take_row(struct trace *trace, struct trace_table *table, struct arena *arena,
                     struct error *error)
{
    const char *time = csv_cell(&table->reader, table->time_column);
    const char *trip = csv_cell(&table->reader, table->trip_column);
    struct trace_sample sample = {.seconds = value_of(table, time),
                                  .milliseconds = value_of(table, trip)};
    bool is_lost = amount_read(trip).kind == AMOUNT_MISSING || text_is_among(trip, "lost|timeout");
    bool is_sound = !isnan(sample.seconds) && (is_lost || !isnan(sample.milliseconds));
    if (!is_sound && trace->count == 0) {
        take_titles(table);
        return true;
    }
    if (!is_sound)
        return fail_input(error, "row %zu: '%.40s' is not a number of %s", table->reader.row,
                          isnan(sample.seconds) ? time : trip,
                          isnan(sample.seconds) ? "seconds" : "milliseconds");
    if (!extend_to(trace, trace->count, arena, error))
        return false;
    trace->samples[trace->count - 1] = sample;
    return true;
}

static bool parse_table(struct trace *trace, const char *text, struct arena *arena,
                        struct error *error)
{
    struct trace_table table = open_table(text);
    bool ok = true;
    enum csv_result result = CSV_END;
    while (ok && (result = csv_next(&table.reader)) == CSV_RECORD)
        ok = table.reader.count == 0 || csv_is_comment(table.reader.cells[0]) ||
             take_row(trace, &table, arena, error);
    if (ok && result == CSV_OPEN_QUOTE)
        ok = fail_input(error, "row %zu: a quote is never closed", table.reader.row);
    csv_reader_free(&table.reader);
    return ok;
}

bool trace_parse(struct trace *trace, const char *text, struct arena *arena, struct error *error)
{
    if (isnan(reply_time(text)))
        return parse_table(trace, text, arena, error);
    struct arena *scratch = arena_within(arena);
    bool ok = parse_pings(trace, arena_text(scratch, text, strlen(text)), arena, error);
    arena_free(scratch);
    return ok;
}
