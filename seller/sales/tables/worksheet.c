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

static void write_cell(struct sheet *sheet)
{
    if (sheet->row > ROW_LIMIT || sheet->column > COLUMN_LIMIT || sheet->row < sheet->written_row ||
        (sheet->row == sheet->written_row && sheet->column <= sheet->written_column)) {
        error_set(sheet->error, ERROR_INPUT,
                  "the workbook is damaged: a cell of row %zu is out of place", sheet->row);
        return;
    }
    if (sheet->row > sheet->written_row || sheet->written_column == 0)
        sheet->written_column = 1;
    repeat(sheet, '\n', sheet->row - sheet->written_row);
    repeat(sheet, ',', sheet->column - sheet->written_column);
    sheet->written_row = sheet->row;
    sheet->written_column = sheet->column;
    struct number_text room;
    repeat(sheet, '"', 1);
    for (const char *text = text_of_cell(sheet, &room); *text;) {
        size_t length = strcspn(text, "\"");
        append(sheet, &sheet->csv, text, length);
        repeat(sheet, '"', text[length] ? 2 : 0);
        text += length + (text[length] != '\0');
    }
    repeat(sheet, '"', 1);
}

static void open_cell(struct sheet *sheet, const char **attributes)
{
    size_t column = 0;
    for (const char *c = part_attribute(attributes, "r");
         isupper((unsigned char)*c) && column <= COLUMN_LIMIT; c++)
        column = 26 * column + (size_t)(*c - 'A' + 1);
    sheet->column = column ? column : sheet->column + 1;
    size_t style = strtoul(part_attribute(attributes, "s"), NULL, 10);
    sheet->is_date = style < sheet->source->style_count && sheet->source->is_date_style[style];
    snprintf(sheet->type, sizeof sheet->type, "%s", part_attribute(attributes, "t"));
}

static void on_open(void *context, const char *name, const char **attributes)
{
    struct sheet *sheet = context;
    if (strcmp(name, "v") == 0 || strcmp(name, "t") == 0) {
        sheet->is_in_value = !sheet->is_in_phonetics;
    } else if (strcmp(name, "c") == 0) {
        open_cell(sheet, attributes);
    } else if (strcmp(name, "row") == 0) {
        size_t row = strtoul(part_attribute(attributes, "r"), NULL, 10);
        sheet->row = row ? row : sheet->row + 1;
        sheet->column = 0;
    } else if (strcmp(name, "rPh") == 0) {
        sheet->is_in_phonetics = true;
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
    free(sheet.strings.bytes);
    free(sheet.starts);
    free(sheet.value.bytes);
    if (ok)
        return sheet.csv.bytes;
    free(sheet.csv.bytes);
    return NULL;
}
