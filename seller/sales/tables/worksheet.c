#include "seller/sales/tables/worksheet.h"

#include "common/base/number.h"
#include "common/table/amount.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    COLUMN_LIMIT = 16384,
    ROW_LIMIT = 1 << 24
};

struct buffer {
    char *bytes; /* always ends with a NUL that `size` does not count */
    size_t size;
    size_t capacity;
};

/* Cells of one column that are shown as one, as a label over its rows. */
struct merge {
    size_t row;
    size_t column;
    size_t last_row;
};

/* What a column's merged cell repeats, and how far. */
struct label {
    size_t last_row;
    size_t start; /* in the CSV, with its quotes */
    size_t length;
};

struct sheet {
    const struct worksheet_source *source;
    struct buffer strings; /* one after another, each with its NUL */
    uint32_t *starts;
    size_t string_count;
    size_t string_capacity;
    struct buffer value;
    bool is_in_value;
    bool is_in_phonetics;
    char type[12];
    bool is_date;
    size_t row; /* from 1 */
    size_t column;
    size_t written_row;
    size_t written_column;
    struct buffer csv;
    struct merge *merges;
    size_t merge_count;
    size_t merge_capacity;
    struct label *labels; /* by column; NULL until the merges are known */
    size_t label_columns;
    struct error *error;
};

/* Returns where `length` more bytes go, or NULL past the limit. */
static char *extend(struct sheet *sheet, struct buffer *buffer, size_t length)
{
    if (buffer->size + length > sheet->source->limit) {
        error_set(sheet->error, ERROR_INPUT, "the workbook unpacks past the limit of %zu MiB",
                  sheet->source->limit >> 20);
        return NULL;
    }
    buffer->bytes = memory_grow(buffer->bytes, buffer->size + length, &buffer->capacity, 1);
    buffer->size += length;
    buffer->bytes[buffer->size] = '\0';
    return buffer->bytes + buffer->size - length;
}

static void append(struct sheet *sheet, struct buffer *buffer, const char *text, size_t length)
{
    char *room = extend(sheet, buffer, length);
    if (room)
        memcpy(room, text, length);
}

static void repeat(struct sheet *sheet, char byte, size_t count)
{
    char *room = extend(sheet, &sheet->csv, count);
    if (room)
        memset(room, byte, count);
}

/* A spreadsheet counts days from the end of 1899, or of 1903. */
static struct number_text date_text(const struct sheet *sheet, double serial)
{
    double epoch = sheet->source->counts_from_1904 ? 24107 : 25569;
    time_t seconds = (time_t)round((serial - epoch) * 86400);
    struct tm date;
    struct number_text text;
    gmtime_r(&seconds, &date);
    strftime(text.text, sizeof text.text,
             serial < 1        ? "%T"
             : seconds % 86400 ? "%F %T"
                               : "%F",
             &date);
    return text;
}

static const char *text_of_cell(struct sheet *sheet, struct number_text *room)
{
    const char *value = sheet->value.bytes;
    if (strcmp(sheet->type, "s") == 0) {
        size_t index = strtoul(value, NULL, 10);
        if (index < sheet->string_count)
            return sheet->strings.bytes + sheet->starts[index];
        error_set(sheet->error, ERROR_INPUT,
                  "the workbook is damaged: row %zu names a text that it does not hold",
                  sheet->row);
    }
    if (*sheet->type && strcmp(sheet->type, "n") != 0)
        return value;
    double number = strtod(value, NULL);
    if (sheet->is_date && number >= 0 && number < 2958466)
        *room = date_text(sheet, number);
    else if (amount_read(value).kind == AMOUNT_AMBIGUOUS)
        snprintf(room->text, sizeof room->text, "%s0", value); /* 1.2340 holds no thousands */
    else
        return value;
    return room->text;
}

static int by_place(const void *left, const void *right)
{
    const struct merge *a = left;
    const struct merge *b = right;
    return a->row != b->row ? (a->row > b->row) - (a->row < b->row)
                            : (a->column > b->column) - (a->column < b->column);
}

static void move_to(struct sheet *sheet, size_t column)
{
    if (sheet->row > sheet->written_row || sheet->written_column == 0)
        sheet->written_column = 1;
    repeat(sheet, '\n', sheet->row - sheet->written_row);
    repeat(sheet, ',', column - sheet->written_column);
    sheet->written_row = sheet->row;
    sheet->written_column = column;
}

/* Into this row's empty cells before the column `end`. */
static void repeat_labels(struct sheet *sheet, size_t end)
{
    size_t first = sheet->row == sheet->written_row ? sheet->written_column + 1 : 1;
    for (size_t column = first; column < end && column <= sheet->label_columns; column++) {
        struct label label = sheet->labels[column];
        if (label.last_row < sheet->row)
            continue;
        move_to(sheet, column);
        char *room = extend(sheet, &sheet->csv, label.length);
        if (room)
            memcpy(room, sheet->csv.bytes + label.start, label.length);
    }
}

static void write_cell(struct sheet *sheet)
{
    if (sheet->row > ROW_LIMIT || sheet->column > COLUMN_LIMIT || sheet->row < sheet->written_row ||
        (sheet->row == sheet->written_row && sheet->column <= sheet->written_column)) {
        error_set(sheet->error, ERROR_INPUT,
                  "the workbook is damaged: a cell of row %zu is out of place", sheet->row);
        return;
    }
    repeat_labels(sheet, sheet->column);
    move_to(sheet, sheet->column);
    size_t start = sheet->csv.size;
    struct number_text room;
    repeat(sheet, '"', 1);
    for (const char *text = text_of_cell(sheet, &room); *text;) {
        size_t length = strcspn(text, "\"");
        append(sheet, &sheet->csv, text, length);
        repeat(sheet, '"', text[length] ? 2 : 0);
        text += length + (text[length] != '\0');
    }
    repeat(sheet, '"', 1);
    const struct merge *merge =
        sheet->labels ? bsearch(&(struct merge){sheet->row, sheet->column, 0}, sheet->merges,
                                sheet->merge_count, sizeof *merge, by_place)
                      : NULL;
    if (merge) {
        sheet->labels[sheet->column] =
            (struct label){merge->last_row, start, sheet->csv.size - start};
        sheet->label_columns =
            sheet->column > sheet->label_columns ? sheet->column : sheet->label_columns;
    }
}

/* Reads a place such as B7, and returns what follows it. */
static const char *read_place(const char *text, size_t *column, size_t *row)
{
    for (*column = 0; isupper((unsigned char)*text) && *column <= COLUMN_LIMIT; text++)
        *column = 26 * *column + (size_t)(*text - 'A' + 1);
    char *end = NULL;
    *row = strtoul(text, &end, 10);
    return end;
}

static void note_merge(struct sheet *sheet, const char *span)
{
    struct merge merge;
    size_t last_column = 0;
    span = read_place(span, &merge.column, &merge.row);
    read_place(span + (*span == ':'), &last_column, &merge.last_row);
    if (last_column != merge.column || merge.last_row <= merge.row)
        return;
    sheet->merges =
        memory_grow(sheet->merges, sheet->merge_count, &sheet->merge_capacity, sizeof merge);
    sheet->merges[sheet->merge_count++] = merge;
}

static void open_cell(struct sheet *sheet, const char **attributes)
{
    size_t column = 0;
    size_t row = 0;
    read_place(part_attribute(attributes, "r"), &column, &row);
    sheet->column = column ? column : sheet->column + 1;
    size_t style = strtoul(part_attribute(attributes, "s"), NULL, 10);
    sheet->is_date = style < sheet->source->style_count && sheet->source->is_date_style[style];
    snprintf(sheet->type, sizeof sheet->type, "%s", part_attribute(attributes, "t"));
}

static void on_open(void *context, const char *name, const char **attributes)
{
    struct sheet *sheet = context;
    if (strcmp(name, "v") == 0 || strcmp(name, "t") == 0) {
        bool is_stray = *name == 'v' && strcmp(sheet->type, "inlineStr") == 0;
        sheet->is_in_value = !sheet->is_in_phonetics && !is_stray;
    } else if (strcmp(name, "c") == 0) {
        open_cell(sheet, attributes);
    } else if (strcmp(name, "row") == 0) {
        size_t row = strtoul(part_attribute(attributes, "r"), NULL, 10);
        sheet->row = row ? row : sheet->row + 1;
        sheet->column = 0;
    } else if (strcmp(name, "rPh") == 0) {
        sheet->is_in_phonetics = true;
    } else if (strcmp(name, "mergeCell") == 0 && !sheet->labels) {
        note_merge(sheet, part_attribute(attributes, "ref"));
    }
}

static void keep_string(struct sheet *sheet)
{
    sheet->starts = memory_grow(sheet->starts, sheet->string_count, &sheet->string_capacity,
                                sizeof *sheet->starts);
    sheet->starts[sheet->string_count++] = (uint32_t)sheet->strings.size;
    append(sheet, &sheet->strings, sheet->value.bytes, sheet->value.size + 1);
}

static void on_close(void *context, const char *name)
{
    struct sheet *sheet = context;
    bool is_cell = strcmp(name, "c") == 0;
    sheet->is_in_value = false;
    sheet->is_in_phonetics = sheet->is_in_phonetics && strcmp(name, "rPh") != 0;
    if (strcmp(name, "row") == 0 && sheet->row == sheet->written_row)
        repeat_labels(sheet, COLUMN_LIMIT + 1);
    if (!is_cell && strcmp(name, "si") != 0)
        return;
    if (!is_cell)
        keep_string(sheet);
    else if (sheet->value.size > 0)
        write_cell(sheet);
    sheet->value.size = 0;
    sheet->value.bytes[0] = '\0';
}

static void on_text(void *context, const char *text, size_t length)
{
    struct sheet *sheet = context;
    if (sheet->is_in_value)
        append(sheet, &sheet->value, text, length);
}

char *worksheet_to_csv(const struct worksheet_source *source, struct error *error)
{
    struct sheet sheet = {.source = source, .written_row = 1, .error = error};
    struct part_reader reader = {on_open, on_close, on_text, &sheet};
    extend(&sheet, &sheet.value, 0);
    extend(&sheet, &sheet.csv, 0);
    bool ok = part_read(source->archive, source->strings_path, false, &reader, error) &&
              part_read(source->archive, source->path, true, &reader, error);
    /* A sheet lists its merged cells last, so it is then read again. */
    if (ok && sheet.merge_count > 0) {
        qsort(sheet.merges, sheet.merge_count, sizeof *sheet.merges, by_place);
        sheet.labels = memory_new(COLUMN_LIMIT + 1, sizeof *sheet.labels);
        sheet.csv.size = sheet.row = sheet.column = sheet.written_column = 0;
        sheet.written_row = 1;
        ok = part_read(source->archive, source->path, true, &reader, error);
    }
    free(sheet.merges);
    free(sheet.labels);
    free(sheet.strings.bytes);
    free(sheet.starts);
    free(sheet.value.bytes);
    if (ok)
        return sheet.csv.bytes;
    free(sheet.csv.bytes);
    return NULL;
}
