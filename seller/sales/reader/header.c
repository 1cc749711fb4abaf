/* Finds the header of a sales file and its separator, and then columns by title or by meaning. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <stdlib.h>
#include <string.h>

enum {
    TITLE_ROW_LIMIT = 100,
    COLUMN_LIMIT = 16384
};

/* How much a row looks like the header. A title such as "Price history" does not. */
static size_t merit_of_row(const struct reading *reading, const struct csv_reader *csv)
{
    const char *told[] = {cli_value(reading->request->call, "price"),
                          cli_value(reading->request->call, "demand")};
    struct arena arena = {0};
    bool has[2] = {false, false}; /* a price, and an amount sold */
    size_t words = 0;
    for (size_t i = 0; i < csv->count; i++) {
        if (amount_read(csv->cells[i]).kind != AMOUNT_INVALID)
            continue;
        struct heading heading = heading_read(csv->cells[i], &arena);
        enum meaning meaning = heading.quantity ? heading.quantity : heading.meaning;
        words += !moment_read(csv->cells[i], READ_DAY_FIRST).year;
        if (meaning >= MEANS_PRICE && meaning <= MEANS_SALES && meaning != MEANS_COST)
            has[meaning != MEANS_PRICE] = true;
        for (size_t j = 0; j < COUNT_OF(told); j++)
            has[j] = has[j] || (told[j] && text_same(told[j], csv->cells[i]));
    }
    arena_free(&arena);
    if (words < 2 || (2 * words <= csv->count && !(has[0] && has[1])))
        return 0;
    return (size_t)(has[0] + has[1]) * COLUMN_LIMIT + csv->count;
}

/* Returns the reader as it stood before the best row. */
static struct csv_reader find_best_row(struct reading *reading)
{
    struct csv_reader *csv = &reading->csv;
    struct csv_reader best = {0};
    size_t best_merit = 0;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        csv->cursor = reading->text;
        csv->separator = *separator;
        csv->row = 0;
        struct csv_reader before = *csv;
        for (size_t seen = 0; seen < TITLE_ROW_LIMIT && csv_next(csv) == CSV_RECORD;
             before = *csv) {
            seen += csv->count > 0;
            size_t merit = csv->count <= COLUMN_LIMIT ? merit_of_row(reading, csv) : 0;
            if (merit > best_merit) {
                best = before;
                best_merit = merit;
            }
        }
    }
    return best;
}

/* From the first row with a digit in it. */
static void take_samples(struct reading *reading)
{
    struct csv_reader ahead = {.cursor = reading->csv.cursor, .separator = reading->csv.separator};
    bool has_digit = false;
    while (!has_digit && ahead.row < TITLE_ROW_LIMIT && csv_next(&ahead) == CSV_RECORD) {
        for (size_t i = 0; ahead.count > 1 && i < ahead.count; i++)
            has_digit = has_digit || strpbrk(ahead.cells[i], "0123456789");
    }
    for (size_t i = 0; i < reading->column_count; i++)
        reading->columns[i].sample = arena_format(&reading->scratch, "%.80s", csv_cell(&ahead, i));
    csv_reader_free(&ahead);
}

bool header_find(struct reading *reading)
{
    struct csv_reader *csv = &reading->csv;
    struct csv_reader best = find_best_row(reading);
    if (!best.cursor)
        return fail_input(reading->error,
                          "no header found; a row of titles is needed above the numbers, such as "
                          "week,price,units");
    csv->cursor = best.cursor;
    csv->separator = best.separator;
    csv->row = best.row;
    csv_next(csv);
    reading->header_row = csv->row;
    reading->column_count = csv->count;
    reading->columns = arena_new(&reading->scratch, csv->count, sizeof *reading->columns);
    for (size_t i = 0; i < csv->count; i++)
        reading->columns[i] =
            (struct column){heading_read(csv->cells[i], reading->arena), .place = NO_COLUMN};
    reading->sales->headings =
        account_list(reading->arena, (const char *const *)csv->cells, csv->count);
    take_samples(reading);
    return true;
}

size_t header_column(const struct reading *reading, const char *title)
{
    for (size_t i = 0; i < reading->column_count; i++) {
        if (text_same(reading->columns[i].heading.title, title))
            return i;
    }
    for (size_t i = 0; *title && i < reading->column_count; i++) {
        if (text_same(reading->columns[i].heading.words, title))
            return i;
    }
    return NO_COLUMN;
}

bool header_require(struct reading *reading, const char *flag, const char *title, size_t *column)
{
    *column = header_column(reading, title);
    if (*column != NO_COLUMN)
        return true;
    struct suggestion suggestion = {.word = title};
    for (size_t i = 0; i < reading->column_count; i++) {
        if (*reading->columns[i].heading.title)
            suggestion_offer(&suggestion, reading->columns[i].heading.title);
    }
    (void)fail_unknown(reading->error, "column", &suggestion);
    error_prefix(reading->error, "--%s: ", flag);
    return false;
}

struct texts header_list(struct reading *reading, const char *flag)
{
    const struct cli_call *call = reading->request->call;
    struct texts list = {0};
    size_t capacity = 0;
    for (const struct cli_given *given = call->flags; given < call->flags + call->flag_count;
         given++) {
        if (strcmp(given->name, flag) != 0)
            continue;
        char *rest = arena_format(reading->arena, "%s", given->value);
        bool is_one_title = header_column(reading, rest) != NO_COLUMN;
        while (rest) {
            list.items =
                arena_grow(reading->arena, list.items, list.count, &capacity, sizeof *list.items);
            list.items[list.count++] = text_trim(strsep(&rest, is_one_title ? "" : ","));
        }
    }
    return list;
}

size_t header_use(struct reading *reading, size_t column, const char *role)
{
    if (column != NO_COLUMN && !reading->columns[column].role)
        reading->columns[column].role = role;
    return column;
}

size_t header_use_number(struct reading *reading, size_t column, const char *role)
{
    if (column != NO_COLUMN && reading->columns[column].place == NO_COLUMN)
        reading->columns[column].place = reading->number_count++;
    return header_use(reading, column, role);
}

const char *header_titles(struct reading *reading, struct columns columns)
{
    const char *titles = "";
    for (size_t i = 0; i < columns.count; i++)
        titles = arena_format(reading->arena, "%s%s%s", titles, i ? "," : "",
                              reading->columns[columns.at[i]].heading.title);
    return titles;
}

size_t header_best(const struct reading *reading, enum meaning meaning, int limit)
{
    size_t best = NO_COLUMN;
    for (size_t i = 0; i < reading->column_count; i++) {
        const struct column *column = &reading->columns[i];
        if (!column->role && column->heading.meaning == meaning && column->heading.rank < limit) {
            best = i;
            limit = column->heading.rank;
        }
    }
    return best;
}
