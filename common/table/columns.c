#include "common/table/columns.h"

#include "common/base/text.h"
#include "common/table/csv.h"

#include <math.h>
#include <string.h>

enum {
    HEADER_ROW_LIMIT = 50
};

static long next_letter(const char **cursor)
{
    long letter = text_next_lowered(cursor);
    return letter == ' ' || letter == '-' ? '_' : letter;
}

bool columns_titles_match(const char *left, const char *right)
{
    while (*left && *right) {
        if (next_letter(&left) != next_letter(&right))
            return false;
    }
    return !*left && !*right;
}

size_t columns_find(const struct columns *table, const char *title)
{
    for (size_t column = 0; column < table->count; column++) {
        if (columns_titles_match(table->titles[column], title))
            return column;
    }
    return NO_COLUMN;
}

static const char **copy_cells(const struct csv_reader *reader, size_t count, struct arena *arena)
{
    const char **cells = arena_new(arena, count, sizeof *cells);
    for (size_t i = 0; i < count; i++)
        cells[i] = arena_text(arena, csv_cell(reader, i), strlen(csv_cell(reader, i)));
    return cells;
}

static bool is_number(const char *cell)
{
    enum amount_kind kind = amount_read(cell).kind;
    return kind == AMOUNT_NUMBER || kind == AMOUNT_AMBIGUOUS;
}

/* How a text reads with one separator. */
struct reading {
    struct csv_reader reader; /* just past the header; it owns nothing */
    struct columns header;
    bool has_wanted;
};

/* A heading may be the title alone, so a wider row that has it comes first. Failing any, the widest
 * row stands for the header, for the message. */
static struct reading find_header(const char *text, char separator, const char *wanted,
                                  struct arena *arena)
{
    struct csv_reader reader = {.cursor = text, .separator = separator};
    struct reading best = {0};
    while (reader.row < HEADER_ROW_LIMIT && csv_next(&reader) == CSV_RECORD) {
        struct reading next = {{reader.cursor, separator, .row = reader.row},
                               {copy_cells(&reader, reader.count, arena), .count = reader.count},
                               false};
        for (size_t i = 0; i < reader.count; i++)
            next.header.titles[i] = csv_unguard(next.header.titles[i]);
        next.has_wanted = columns_find(&next.header, wanted) != NO_COLUMN;
        if (next.has_wanted == best.has_wanted
                ? reader.count + next.has_wanted > best.header.count &&
                      (reader.count > best.header.count || reader.count == 1)
                : next.has_wanted)
            best = next;
    }
    csv_reader_free(&reader);
    return best;
}

/* A comma comes last, since in a single column it is a decimal mark. */
static struct reading choose_reading(const char *text, const char *wanted, struct arena *arena)
{
    struct reading best = find_header(text, ';', wanted, arena);
    for (const char *separator = "\t|,"; *separator; separator++) {
        struct reading next = find_header(text, *separator, wanted, arena);
        if (next.has_wanted == best.has_wanted ? next.header.count > best.header.count
                                               : next.has_wanted)
            best = next;
    }
    return best;
}

static bool refuse_header(const struct columns *header, const char *wanted, struct error *error)
{
    struct suggestion suggestion = {.word = wanted};
    for (size_t column = 0; column < header->count; column++)
        suggestion_offer(&suggestion, header->titles[column]);
    return header->count ? fail_input(error, "there is no column '%s'%s", wanted,
                                      suggestion_hint(&suggestion).text)
                         : fail_input(error, "it is empty");
}

/* Blank rows, comments, totals, a repeated header, and a line of text under a wider table. */
static bool holds_no_data(const struct columns *table, const struct csv_reader *reader,
                          size_t wanted)
{
    const char *first = csv_cell(reader, 0);
    return reader->count == 0 || csv_is_comment(first) ||
           text_is_among(first, "total|totals|sum|grand total|total:") ||
           columns_titles_match(csv_cell(reader, wanted), table->titles[wanted]) ||
           (reader->count == 1 && table->count > 1 && strchr(first, ' ') &&
            strpbrk(first, "aeiou"));
}

static bool read_rows(struct columns *table, struct csv_reader *reader, size_t wanted,
                      struct arena *arena, struct error *error)
{
    size_t capacity = 0;
    enum csv_result result = CSV_END;
    while ((result = csv_next(reader)) == CSV_RECORD) {
        if (holds_no_data(table, reader, wanted))
            continue;
        if (reader->count > table->count)
            return fail_input(error, "row %zu has %zu cells, and the header has %zu", reader->row,
                              reader->count, table->count);
        table->rows =
            arena_grow(arena, table->rows, table->row_count, &capacity, sizeof *table->rows);
        table->rows[table->row_count++] =
            (struct columns_row){reader->row, copy_cells(reader, table->count, arena)};
    }
    if (result == CSV_OPEN_QUOTE)
        return fail_input(error, "row %zu: a quote is never closed", reader->row);
    return table->row_count > 0 || fail_input(error, "there are no rows under the header");
}

/* The whole table's cells decide what 1,234 is. */
static enum decimal_mark mark_of(const struct columns *table, char separator)
{
    unsigned mark = MARK_UNKNOWN;
    for (size_t row = 0; row < table->row_count; row++) {
        for (size_t column = 0; column < table->count; column++)
            mark |= amount_read(table->rows[row].cells[column]).evidence;
    }
    return mark == MARK_UNKNOWN && separator == ',' ? MARK_POINT : (enum decimal_mark)mark;
}

bool columns_read(struct columns *table, const char *text, const char *wanted, struct arena *arena,
                  struct error *error)
{
    struct reading reading = choose_reading(text, wanted, arena);
    if (!reading.has_wanted) {
        struct reading bare = find_header(text, ';', wanted, arena);
        if (bare.header.count != 1 || !is_number(bare.header.titles[0]))
            return refuse_header(&reading.header, wanted, error);
        reading = (struct reading){{.cursor = text, .separator = ';'}, bare.header, true};
        reading.header.titles[0] = wanted;
    }
    *table = reading.header;
    size_t column = columns_find(table, wanted);
    for (size_t other = column + 1; other < table->count; other++) {
        if (columns_titles_match(table->titles[other], wanted))
            return fail_input(error, "two columns have the title '%s'", wanted);
    }
    bool ok = read_rows(table, &reading.reader, column, arena, error);
    csv_reader_free(&reading.reader);
    table->mark = mark_of(table, reading.reader.separator);
    return ok;
}

/* With no other evidence, a lone mark is a decimal one. */
static double value_of(const char *cell, enum decimal_mark mark)
{
    if (text_is_among(cell, "true|yes|y") || text_is_among(cell, "false|no|n"))
        return text_is_among(cell, "true|yes|y");
    struct amount amount = amount_read(cell);
    bool has_comma = mark == MARK_COMMA ||
                     (mark == MARK_UNKNOWN && strchr(cell, ',') && !isnan(amount.with_comma));
    return has_comma ? amount.with_comma : amount.with_point;
}

double *columns_numbers(const struct columns *table, size_t column, struct arena *arena,
                        struct error *error)
{
    unsigned own_mark = MARK_UNKNOWN;
    for (size_t row = 0; row < table->row_count; row++)
        own_mark |= amount_read(table->rows[row].cells[column]).evidence;
    double *values = arena_doubles(arena, table->row_count);
    for (size_t row = 0; row < table->row_count; row++) {
        const char *cell = table->rows[row].cells[column];
        values[row] = value_of(cell, own_mark ? (enum decimal_mark)own_mark : table->mark);
        if (isnan(values[row])) {
            error_set(error, ERROR_INPUT, "row %zu, column '%s': %s", table->rows[row].number,
                      table->titles[column],
                      !*cell
                          ? "the cell is empty"
                          : arena_format(arena, "'%.40s' is not a number%s", cell,
                                         is_number(cell) ? " with the others' decimal mark" : ""));
            return NULL;
        }
    }
    return values;
}
