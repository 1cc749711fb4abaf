#include "common/table/sales.h"

#include "common/base/name_index.h"
#include "common/base/text.h"
#include "common/table/round_order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The file is read twice: first for its sellers, its rounds and its decimal mark, then for values.
 */
struct reading {
    const struct sales_request *request;
    struct sales *sales;
    struct csv_reader csv;
    struct sales_header header;
    size_t header_row;
    size_t *column_seller;          /* wide form: whose quantity each column holds */
    enum decimal_mark *column_mark; /* what each column's cells prove */
    enum decimal_mark file_mark;
    struct name_index sellers;
    struct name_index labels; /* long form: its rounds */
    const char **round_labels;
    size_t *round_rows;
    size_t round_count;
    struct error *error;
};

enum {
    SELLER_COUNT_LIMIT = 1024,
    ENTRY_LIMIT = 1 << 27
};

static const char *keep(struct reading *reading, const char *text)
{
    return arena_text(&reading->sales->arena, text, strlen(text));
}

/* The seller's number, or NAME_ABSENT for one that was not asked for. */
static size_t seller_number(struct reading *reading, const char *name)
{
    size_t number = name_index_find(&reading->sellers, name);
    if (number == NAME_ABSENT && !reading->request->sellers)
        number = name_index_add(&reading->sellers, keep(reading, name));
    return number;
}

static bool is_wanted(const struct reading *reading, enum column_role role, size_t seller)
{
    if (role >= COLUMN_ROUND || seller == NAME_ABSENT)
        return false;
    return !reading->request->sellers || role == COLUMN_PRICE ||
           (role == COLUMN_DEMAND && seller == reading->request->own);
}

static bool has_column(const struct reading *reading, enum column_role role, size_t seller)
{
    for (size_t i = 0; i < reading->header.count; i++) {
        if (reading->header.columns[i].role == role && reading->column_seller[i] == seller)
            return true;
    }
    return false;
}

static bool match_wide_columns(struct reading *reading)
{
    const struct sales_header *header = &reading->header;
    for (size_t i = 0; i < header->count; i++) {
        if (header->columns[i].role == COLUMN_PRICE && header->columns[i].seller)
            seller_number(reading, header->columns[i].seller);
    }
    for (size_t i = 0; i < header->count; i++) {
        const struct column *column = &header->columns[i];
        reading->column_seller[i] =
            column->seller ? name_index_find(&reading->sellers, column->seller) : NAME_ABSENT;
    }
    /* In one seller's history, a column called just "demand" can only be its own. */
    size_t own = reading->request->own;
    for (size_t i = 0; reading->request->sellers && i < header->count; i++) {
        if (header->columns[i].role == COLUMN_DEMAND && !header->columns[i].seller &&
            !has_column(reading, COLUMN_DEMAND, own))
            reading->column_seller[i] = own;
    }
    for (size_t seller = 0; seller < reading->sellers.count; seller++) {
        for (enum column_role role = COLUMN_PRICE; role <= COLUMN_DEMAND; role++) {
            if (is_wanted(reading, role, seller) && !has_column(reading, role, seller))
                return fail_input(reading->error, "row %zu: the header lacks the column %s_%s",
                                  reading->csv.row, role == COLUMN_PRICE ? "price" : "demand",
                                  reading->sellers.names[seller]);
        }
    }
    return true;
}

static bool is_total(const char *cell)
{
    static const char *const WORDS[] = {"total", "totals", "grand total", "subtotal",
                                        "sum",   "mean",   "average",     "total:"};
    for (size_t i = 0; i < COUNT_OF(WORDS); i++) {
        if (text_same(cell, WORDS[i]))
            return true;
    }
    return false;
}

/* A second line of the header, such as "$, $, cans": words, and not a digit. */
static bool is_units_row(const struct reading *reading)
{
    const struct csv_reader *csv = &reading->csv;
    size_t words = 0;
    for (size_t i = 0; csv->row == reading->header_row + 1 && i < csv->count; i++) {
        if (strpbrk(csv->cells[i], "0123456789"))
            return false;
        words += amount_read(csv->cells[i]).kind == AMOUNT_INVALID;
    }
    return words > 0;
}

/* Blank rows, notes in a cell of their own, and the header repeated. */
static bool is_furniture(const struct reading *reading)
{
    const struct csv_reader *csv = &reading->csv;
    if (csv->count == 0)
        return true;
    bool starts_with_words = amount_read(csv->cells[0]).kind == AMOUNT_INVALID;
    if (starts_with_words &&
        (csv->count == 1 || (csv->cells[0][0] == '#' && csv->count < reading->header.count &&
                             reading->header.columns[0].role != COLUMN_SELLER)))
        return true;
    size_t last = reading->header.count - 1;
    return text_same(csv_cell(csv, last), reading->header.columns[last].title);
}

/* Calls `visit` on each row of data, with its seller in the long form. */
static bool each_row(struct reading *reading, bool (*visit)(struct reading *, size_t seller))
{
    struct csv_reader *csv = &reading->csv;
    const struct sales_header *header = &reading->header;
    reading->sales->totals_skipped = 0;
    enum csv_result result = CSV_END;
    while ((result = csv_next(csv)) == CSV_RECORD) {
        if (is_furniture(reading) || is_units_row(reading))
            continue;
        bool first_is_a_name = header->columns[0].role == COLUMN_SELLER;
        if ((!first_is_a_name && is_total(csv_cell(csv, 0))) ||
            is_total(csv_cell(csv, header->round_column))) {
            reading->sales->totals_skipped++;
            continue;
        }
        if (csv->count > header->count)
            return fail_input(reading->error,
                              "row %zu, column %zu: there are %zu cells under a header of %zu; a "
                              "number or a name with '%c' in it must be in quotes",
                              csv->row, header->count + 1, csv->count, header->count,
                              csv->separator);
        size_t seller = NAME_ABSENT;
        if (header->is_long) {
            const char *name = csv_unguard(csv_cell(csv, header->seller_column));
            if (!*name || !*csv_cell(csv, header->round_column))
                return fail_input(
                    reading->error, "row %zu, column '%s': the cell is empty", csv->row,
                    header->columns[*name ? header->round_column : header->seller_column].title);
            seller = seller_number(reading, name);
        }
        if ((!header->is_long || seller != NAME_ABSENT) && !visit(reading, seller))
            return false;
    }
    return result == CSV_END ||
           fail_input(reading->error, "row %zu: a quote opens and never closes", csv->row);
}

static size_t owner_of(const struct reading *reading, size_t column, size_t row_seller)
{
    return reading->header.is_long ? row_seller : reading->column_seller[column];
}

static bool survey_row(struct reading *reading, size_t seller)
{
    const struct sales_header *header = &reading->header;
    for (size_t i = 0; i < header->count; i++) {
        if (header->columns[i].role < COLUMN_ROUND) {
            reading->column_mark[i] |= amount_read(csv_cell(&reading->csv, i)).evidence;
            reading->file_mark |= reading->column_mark[i];
        }
    }
    const char *label = csv_cell(&reading->csv, header->round_column);
    if (!header->is_long)
        reading->round_count++;
    else if (name_index_find(&reading->labels, label) == NAME_ABSENT)
        reading->round_count = name_index_add(&reading->labels, keep(reading, label)) + 1;
    return true;
}

/* The mark for a cell such as 1,234: as told, or as its column shows, or as the file shows. A
 * point with no other evidence is a decimal point, except where semicolons hint at a locale that
 * groups thousands with it. */
static enum decimal_mark mark_for(const struct reading *reading, size_t column, const char *cell)
{
    if (reading->request->decimal_mark)
        return reading->request->decimal_mark;
    if (reading->column_mark[column])
        return reading->column_mark[column];
    if (reading->file_mark)
        return reading->file_mark;
    return strchr(cell, '.') && reading->csv.separator != ';' ? MARK_POINT : MARK_UNKNOWN;
}

static bool read_value(struct reading *reading, size_t column, double *value)
{
    const char *cell = csv_cell(&reading->csv, column);
    const char *title = reading->header.columns[column].title;
    struct amount amount = amount_read(cell);
    if (amount.kind == AMOUNT_INVALID ||
        fmin(fabs(amount.with_point), fabs(amount.with_comma)) > 1e30)
        return fail_input(reading->error, "row %zu, column '%s': '%.60s' is not a usable number",
                          reading->csv.row, title, cell);
    enum decimal_mark mark =
        amount.kind == AMOUNT_AMBIGUOUS ? mark_for(reading, column, cell) : amount.evidence;
    if (amount.kind == AMOUNT_AMBIGUOUS && mark != MARK_POINT && mark != MARK_COMMA)
        return fail_input(reading->error,
                          "row %zu, column '%s': '%.60s' could be %.15g or %.15g; say which with "
                          "--decimal point or --decimal comma",
                          reading->csv.row, title, cell, amount.with_point, amount.with_comma);
    *value = mark == MARK_COMMA ? amount.with_comma : amount.with_point;
    return true;
}

static bool fill_row(struct reading *reading, size_t row_seller)
{
    const struct sales_header *header = &reading->header;
    const char *label = csv_cell(&reading->csv, header->round_column);
    size_t round =
        header->is_long ? name_index_find(&reading->labels, label) : reading->round_count++;
    struct sales_entry *entries = reading->sales->entries + round * reading->sellers.count;
    if (!reading->round_rows[round]) {
        reading->round_rows[round] = reading->csv.row;
        reading->round_labels[round] = keep(reading, label);
    }
    if (header->is_long && entries[row_seller].row)
        return fail_input(reading->error, "row %zu: %s already has a row for %s '%.60s', row %zu",
                          reading->csv.row, reading->sellers.names[row_seller],
                          header->columns[header->round_column].title, label,
                          entries[row_seller].row);
    for (size_t i = 0; i < header->count; i++) {
        size_t seller = owner_of(reading, i, row_seller);
        enum column_role role = header->columns[i].role;
        if (!is_wanted(reading, role, seller))
            continue;
        entries[seller].row = reading->csv.row;
        if (!read_value(reading, i, &entries[seller].value[role]))
            return false;
    }
    return true;
}

static bool make_room(struct reading *reading)
{
    struct sales *sales = reading->sales;
    size_t n = reading->sellers.count;
    if (n > SELLER_COUNT_LIMIT)
        return fail_input(reading->error, "more sellers than the limit of %d", SELLER_COUNT_LIMIT);
    if (reading->round_count * n > ENTRY_LIMIT)
        return fail_input(reading->error,
                          "%zu rounds of %zu sellers are past the limit of %d prices",
                          reading->round_count, n, ENTRY_LIMIT);
    sales->seller_count = n;
    sales->round_count = reading->round_count;
    sales->sellers = arena_new(&sales->arena, n, sizeof *sales->sellers);
    for (size_t i = 0; i < n; i++)
        sales->sellers[i] = reading->sellers.names[i];
    sales->entries = arena_new(&sales->arena, sales->round_count * n, sizeof *sales->entries);
    for (size_t i = 0; i < sales->round_count * n; i++)
        sales->entries[i] = (struct sales_entry){.value = {NAN, NAN, NAN}};
    reading->round_labels = arena_new(&sales->arena, sales->round_count, sizeof(char *));
    reading->round_rows = arena_new(&sales->arena, sales->round_count, sizeof(size_t));
    reading->round_count = 0;
    return true;
}

static bool is_whole(const struct reading *reading, const struct sales_entry *entries)
{
    for (size_t seller = 0; seller < reading->sellers.count; seller++) {
        if (isnan(entries[seller].value[COLUMN_PRICE]))
            return false;
    }
    return !reading->request->sellers ||
           !isnan(entries[reading->request->own].value[COLUMN_DEMAND]);
}

static bool check_every_seller_appears(const struct reading *reading)
{
    const struct sales *sales = reading->sales;
    for (size_t seller = 0; seller < sales->seller_count; seller++) {
        size_t round = 0;
        while (round < sales->round_count &&
               isnan(sales_at(sales, round, seller)->value[COLUMN_PRICE]))
            round++;
        if (round > 0 && round == sales->round_count)
            return fail_input(reading->error, "no row has a price for '%s'",
                              sales->sellers[seller]);
    }
    return true;
}

static bool order_and_sift(struct reading *reading)
{
    struct sales *sales = reading->sales;
    size_t n = sales->seller_count;
    size_t count = sales->round_count;
    size_t *order = arena_new(&sales->arena, count, sizeof *order);
    size_t doubtful = 0;
    bool needs_order = reading->request->sellers != NULL;
    if (needs_order && !round_order(reading->round_labels, count, order, &doubtful))
        return fail_input(reading->error,
                          "row %zu, column '%s': in '%.60s' either the day or the month could come "
                          "first; sort the rows by date, or write dates as YYYY-MM-DD",
                          reading->round_rows[doubtful],
                          reading->header.columns[reading->header.round_column].title,
                          reading->round_labels[doubtful]);
    const struct sales_entry *written = sales->entries;
    if (needs_order)
        sales->entries = arena_new(&sales->arena, count * n, sizeof *written);
    sales->round_count = 0;
    for (size_t i = 0; i < count; i++) {
        size_t round = needs_order ? order[i] : i;
        if (is_whole(reading, written + round * n))
            memmove(sales->entries + sales->round_count++ * n, written + round * n,
                    n * sizeof *written);
        else if (sales->dropped++ == 0)
            sales->first_dropped_row = reading->round_rows[round];
    }
    if (sales->dropped > 0 && sales->round_count == 0)
        return fail_input(reading->error, "every round lacks a price or a demand, from row %zu on",
                          sales->first_dropped_row);
    return true;
}

static bool read_all(struct reading *reading, const char *text)
{
    struct arena *arena = &reading->sales->arena;
    if (!sales_header_find(&reading->header, &reading->csv, text, arena, reading->error))
        return false;
    const char *first_row = reading->csv.cursor;
    reading->header_row = reading->csv.row;
    reading->column_seller = arena_new(arena, reading->header.count, sizeof(size_t));
    reading->column_mark = arena_new(arena, reading->header.count, sizeof(enum decimal_mark));
    for (size_t i = 0; reading->request->sellers && i < reading->request->seller_count; i++)
        name_index_add(&reading->sellers, reading->request->sellers[i]);
    if ((!reading->header.is_long && !match_wide_columns(reading)) ||
        !each_row(reading, survey_row) || !make_room(reading))
        return false;
    reading->csv.cursor = first_row;
    reading->csv.row = reading->header_row;
    return each_row(reading, fill_row) && check_every_seller_appears(reading) &&
           order_and_sift(reading);
}

bool sales_read_text(struct sales *sales, const char *text, const struct sales_request *request,
                     struct error *error)
{
    *sales = (struct sales){0};
    struct reading reading = {.request = request,
                              .sales = sales,
                              .sellers.arena = &sales->arena,
                              .labels.arena = &sales->arena,
                              .error = error};
    bool ok = read_all(&reading, text);
    csv_reader_free(&reading.csv);
    return ok;
}

void sales_free(struct sales *sales)
{
    arena_free(&sales->arena);
}
