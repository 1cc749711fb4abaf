/* Reads the rows of data into numbers and numbered labels, in one pass. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Whose reading waits for the file to show its decimal mark, as that of 1,234 does. */
enum ambiguity {
    UNAMBIGUOUS,
    HOLDS_POINT,
    HOLDS_COMMA
};

struct pass {
    struct reading *reading;
    size_t *numeric;      /* the columns, by place */
    uint8_t *ambiguities; /* beside the numbers */
    size_t capacities[4];
    enum decimal_mark file_mark;
    size_t own; /* among the sellers' labels */
    struct omission totals, filtered, strangers;
    const char *stranger;
    size_t text_size;
};

static bool is_total(const char *cell)
{
    return *cell > '9' &&
           text_is_among(cell, "total|totals|grand total|subtotal|sum|mean|average|total:");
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

static bool starts_with_a_name(const struct reading *reading)
{
    const struct columns *seller = &reading->labels[LABEL_SELLER].columns;
    return seller->count > 0 && seller->at[0] == 0;
}

/* Blank rows, notes in a cell of their own, and the header repeated. */
static bool is_furniture(const struct reading *reading)
{
    const struct csv_reader *csv = &reading->csv;
    if (csv->count == 0)
        return true;
    bool is_comment = csv->cells[0][0] == '#' && !isdigit((unsigned char)csv->cells[0][1]) &&
                      csv->count < reading->column_count && !starts_with_a_name(reading);
    if ((csv->count == 1 || is_comment) && amount_read(csv->cells[0]).kind == AMOUNT_INVALID)
        return true;
    size_t last = reading->column_count - 1;
    size_t first = reading->slots[0].price != NO_COLUMN ? reading->slots[0].price : last;
    return text_same(csv_cell(csv, first), reading->columns[first].heading.title) ||
           is_units_row(reading);
}

static bool is_row_of_totals(const struct reading *reading)
{
    const struct columns *round = &reading->labels[LABEL_ROUND].columns;
    return (!starts_with_a_name(reading) && is_total(csv_cell(&reading->csv, 0))) ||
           (round->count > 0 && is_total(csv_cell(&reading->csv, round->at[0])));
}

static size_t add_value(struct reading *reading, struct label *label, const char *text)
{
    struct arena *scratch = &reading->scratch;
    label->first_rows = arena_grow(scratch, label->first_rows, label->values.count,
                                   &label->capacity, sizeof *label->first_rows);
    label->first_rows[label->values.count] = (uint32_t)reading->csv.row;
    return name_index_add(&label->values, arena_text(scratch, text, strlen(text)));
}

/* NULL if a cell is empty that may not be. */
static const char *label_text(struct reading *reading, size_t which, char *room, size_t size)
{
    const struct columns *columns = &reading->labels[which].columns;
    size_t used = 0;
    for (size_t i = 0; i < columns->count && used < size; i++) {
        const char *cell = csv_unguard(csv_cell(&reading->csv, columns->at[i]));
        bool may_be_empty =
            which >= LABEL_EFFECTS || (which == LABEL_ROUND && !reading_has(reading, LABEL_SELLER));
        if (!*cell && !may_be_empty) {
            error_set(reading->error, ERROR_INPUT, "row %zu, column '%s': the cell is empty",
                      reading->csv.row, reading->columns[columns->at[i]].heading.title);
            account_remedy(reading, "where",
                           arena_format(reading->arena,
                                        "%s!=", reading->columns[columns->at[i]].heading.title));
            return NULL;
        }
        if (columns->count == 1)
            return cell;
        used += (size_t)snprintf(room + used, size - used, "%s%s", i ? " " : "", cell);
    }
    return room;
}

/* Sets *is_wanted to false for a seller that the request does not name. */
static bool read_labels(struct pass *pass, uint32_t *values, bool *is_wanted)
{
    struct reading *reading = pass->reading;
    for (size_t turn = 0; turn < reading->label_count; turn++) {
        size_t which = (turn + LABEL_SELLER) % reading->label_count;
        struct label *label = &reading->labels[which];
        char room[512];
        const char *text =
            label->columns.count ? label_text(reading, which, room, sizeof room) : "";
        if (!text)
            return false;
        size_t value = label->columns.count ? name_index_find(&label->values, text) : 0;
        if (value == NAME_ABSENT && which == LABEL_SELLER && reading->request->sellers.count) {
            pass->stranger =
                pass->stranger ? pass->stranger : arena_format(&reading->scratch, "%.80s", text);
            omission_add(&pass->strangers, reading->csv.row);
            *is_wanted = false;
            return true;
        }
        values[which] = (uint32_t)(value == NAME_ABSENT ? add_value(reading, label, text) : value);
    }
    return true;
}

static struct amount read_control(const char *cell)
{
    char bare[64];
    snprintf(bare, sizeof bare, "%.*s", (int)strlen(cell) - text_ends_with(cell, "%"), cell);
    if (text_is_among(cell, "yes|y|true|t|on|x"))
        return amount_read("1");
    return amount_read(text_is_among(cell, "no|n|false|f|off") ? "0" : bare);
}

static bool read_number(struct pass *pass, size_t place, size_t at)
{
    struct reading *reading = pass->reading;
    struct column *column = &reading->columns[pass->numeric[place]];
    const char *cell = csv_cell(&reading->csv, pass->numeric[place]);
    struct amount amount = amount_read(cell);
    if (amount.kind == AMOUNT_INVALID && column->is_control)
        amount = read_control(cell);
    if (amount.kind == AMOUNT_INVALID ||
        fmin(fabs(amount.with_point), fabs(amount.with_comma)) > 1e30)
        return fail_input(reading->error, "row %zu, column '%s': '%.60s' is not a usable number%s",
                          reading->csv.row, column->heading.title, cell,
                          column->is_control ? "; a column of words can go in --effects" : "");
    column->mark |= amount.evidence;
    pass->file_mark |= amount.evidence;
    bool has_point = fabs(amount.with_point) < fabs(amount.with_comma);
    pass->ambiguities[at] = amount.kind != AMOUNT_AMBIGUOUS ? UNAMBIGUOUS
                            : has_point                     ? HOLDS_POINT
                                                            : HOLDS_COMMA;
    reading->numbers[at] =
        amount.evidence == MARK_COMMA || has_point ? amount.with_comma : amount.with_point;
    return true;
}

/* Of a rival's row only the price is needed, when there is a seller to advise. */
static bool read_numbers(struct pass *pass, size_t record)
{
    struct reading *reading = pass->reading;
    const struct slot *slot = &reading->slots[0];
    const char *own = reading_has(reading, LABEL_SELLER) ? reading->request->own : NULL;
    if (own && pass->own == NAME_ABSENT)
        pass->own = name_index_find(&reading->labels[LABEL_SELLER].values, own);
    bool is_rival =
        own && record_value(reading, record, LABEL_SELLER) != pass->own && slot->price != NO_COLUMN;
    for (size_t place = 0; place < reading->number_count; place++) {
        size_t at = record * reading->number_count + place;
        size_t column = pass->numeric[place];
        reading->numbers[at] = NAN;
        pass->ambiguities[at] = UNAMBIGUOUS;
        bool is_needless = is_rival && (column == slot->demand || column == slot->cost);
        if (!is_needless && !read_number(pass, place, at))
            return false;
    }
    return true;
}

static bool read_record(struct pass *pass, const char *start)
{
    struct reading *reading = pass->reading;
    const struct csv_reader *csv = &reading->csv;
    size_t record = reading->record_count;
    size_t cells = (record + 1) * reading->number_count;
    if (csv->count > reading->column_count && reading->request->is_workbook)
        return fail_input(
            reading->error,
            "row %zu, column %zu: it has no title in row %zu. A pivot table's titles take "
            "several rows; give it one, such as week, price_north, units_north",
            csv->row, reading->column_count + 1, reading->header_row);
    if (csv->count > reading->column_count)
        return fail_input(reading->error,
                          "row %zu, column %zu: there are %zu cells under a header of %zu; a "
                          "number or a name with '%c' in it must be in quotes",
                          csv->row, reading->column_count + 1, csv->count, reading->column_count,
                          csv->separator);
    if (cells > pass->text_size + (1 << 20))
        return fail_input(reading->error, "row %zu: the rows are far shorter than the header",
                          csv->row);
    reading->records =
        memory_grow(reading->records, record, &pass->capacities[0], sizeof *reading->records);
    reading->values = memory_grow(reading->values, record, &pass->capacities[1],
                                  reading->label_count * sizeof *reading->values);
    reading->numbers =
        memory_grow(reading->numbers, cells, &pass->capacities[2], sizeof *reading->numbers);
    pass->ambiguities = memory_grow(pass->ambiguities, cells, &pass->capacities[3], 1);
    reading->records[record] =
        (struct record){(uint32_t)csv->row, (uint32_t)(start - reading->text)};
    bool is_wanted = true;
    if (!read_labels(pass, reading->values + record * reading->label_count, &is_wanted))
        return false;
    reading->record_count += is_wanted;
    return !is_wanted || read_numbers(pass, record);
}

static bool read_rows(struct pass *pass)
{
    struct reading *reading = pass->reading;
    struct csv_reader *csv = &reading->csv;
    enum csv_result result = CSV_END;
    for (const char *start = csv->cursor; (result = csv_next(csv)) == CSV_RECORD;
         start = csv->cursor) {
        if (is_furniture(reading))
            continue;
        bool is_wanted = true;
        if (!conditions_test(reading, &is_wanted))
            return false;
        if (!is_wanted)
            omission_add(&pass->filtered, csv->row);
        else if (is_row_of_totals(reading))
            omission_add(&pass->totals, csv->row);
        else if (!read_record(pass, start))
            return false;
    }
    return result == CSV_END ||
           fail_input(reading->error, "row %zu: a quote opens and never closes", csv->row);
}

/* The mark for a cell such as 1,234: as told, or as its column shows, or as the file shows. A
 * point with no other evidence is a decimal point, except where semicolons hint at a locale that
 * groups thousands with it. */
static enum decimal_mark mark_for(const struct pass *pass, const struct column *column,
                                  enum ambiguity ambiguity)
{
    if (pass->reading->decimal_mark)
        return pass->reading->decimal_mark;
    if (column->mark || pass->file_mark)
        return column->mark ? column->mark : pass->file_mark;
    return ambiguity == HOLDS_POINT && pass->reading->csv.separator != ';' ? MARK_POINT
                                                                           : MARK_UNKNOWN;
}

/* Such a cell was kept as its digits alone. */
static bool settle_marks(struct pass *pass)
{
    struct reading *reading = pass->reading;
    size_t cells = pass->ambiguities ? reading->record_count * reading->number_count : 0;
    for (size_t at = 0; at < cells; at++) {
        if (!pass->ambiguities[at])
            continue;
        const struct column *column = &reading->columns[pass->numeric[at % reading->number_count]];
        enum decimal_mark mark = mark_for(pass, column, pass->ambiguities[at]);
        double *number = &reading->numbers[at];
        if (mark != MARK_POINT && mark != MARK_COMMA)
            return fail_input(reading->error,
                              "row %u, column '%s': the cell could be %.15g or %.15g; say which "
                              "with --decimal point or --decimal comma",
                              reading->records[at / reading->number_count].row,
                              column->heading.title, *number, *number / 1000);
        if ((mark == MARK_POINT) == (pass->ambiguities[at] == HOLDS_POINT))
            *number /= 1000;
    }
    return true;
}

static bool tell_of_omissions(const struct pass *pass)
{
    struct reading *reading = pass->reading;
    if (pass->filtered.count && !reading->record_count)
        return fail_input(
            reading->error, "--where leaves none of the %zu rows; the first has %s=%s",
            pass->filtered.count, reading->columns[reading->conditions[0].column].heading.title,
            reading->columns[reading->conditions[0].column].sample);
    if (pass->filtered.count)
        account_note(reading, "--where left out %zu row(s)", pass->filtered.count);
    if (pass->totals.count)
        account_note(reading, "skipped %zu row(s) of totals, the first at row %zu",
                     pass->totals.count, pass->totals.first_row);
    if (pass->strangers.count)
        account_note(reading,
                     "left out %zu row(s) of sellers that the seller's file does not list, such as "
                     "'%s' at row %zu",
                     pass->strangers.count, pass->stranger, pass->strangers.first_row);
    return true;
}

bool records_read(struct reading *reading)
{
    struct pass pass = {reading,
                        arena_new(&reading->scratch, reading->number_count, sizeof(size_t)),
                        .own = NAME_ABSENT, .text_size = strlen(reading->text)};
    for (size_t i = 0; i < reading->column_count; i++) {
        if (reading->columns[i].place != NO_COLUMN)
            pass.numeric[reading->columns[i].place] = i;
    }
    for (size_t i = 0; reading_has(reading, LABEL_SELLER) && i < reading->request->sellers.count;
         i++)
        add_value(reading, &reading->labels[LABEL_SELLER], reading->request->sellers.items[i]);
    bool ok = read_rows(&pass) && settle_marks(&pass) && tell_of_omissions(&pass);
    free(pass.ambiguities);
    return ok;
}
