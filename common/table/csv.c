#include "common/table/csv.h"

#include "common/base/text.h"

#include <stdlib.h>
#include <string.h>

static void put(struct csv_reader *reader, size_t *used, char byte)
{
    if (*used >= reader->buffer_capacity)
        reader->buffer = memory_grow(reader->buffer, *used, &reader->buffer_capacity, 1);
    reader->buffer[(*used)++] = byte;
}

static bool is_plain(char byte)
{
    return byte > ' ' && byte < 0x7f;
}

/* Copies one cell into the buffer, and stops on what ends it. False on an open quote. */
static bool copy_cell(struct csv_reader *reader, size_t *used)
{
    const char *c = reader->cursor;
    while (*c == ' ')
        c++;
    if (c[0] == '=' && c[1] == '"')
        c++; /* ="1.50" is how some exports keep a cell from being reformatted */
    if (*c == '"') {
        for (c++; *c != '"' || c[1] == '"'; c++) {
            if (!*c)
                return false;
            c += *c == '"';
            put(reader, used, *c);
        }
        c++;
    }
    for (; *c && *c != '\n' && *c != reader->separator; c++)
        put(reader, used, *c);
    put(reader, used, '\0');
    reader->cursor = c;
    return true;
}

enum csv_result csv_next(struct csv_reader *reader)
{
    reader->count = 0;
    if (!*reader->cursor)
        return CSV_END;
    reader->row++;
    size_t used = 0;
    size_t cells = 0;
    for (bool more = true; more; cells++) {
        if (!copy_cell(reader, &used))
            return CSV_OPEN_QUOTE;
        more = *reader->cursor == reader->separator;
        reader->cursor += *reader->cursor != '\0';
    }
    reader->cells = memory_grow(reader->cells, cells, &reader->cell_capacity, sizeof(char *));
    char *cell = reader->buffer;
    for (size_t i = 0; i < cells; i++) {
        size_t size = strlen(cell) + 1;
        reader->cells[i] = is_plain(cell[0]) && is_plain(cell[size - 2]) ? cell : text_trim(cell);
        if (*reader->cells[i])
            reader->count = i + 1;
        cell += size;
    }
    return CSV_RECORD;
}

const char *csv_cell(const struct csv_reader *reader, size_t column)
{
    return column < reader->count ? reader->cells[column] : "";
}

void csv_reader_free(struct csv_reader *reader)
{
    free(reader->cells);
    free(reader->buffer);
}

/* Looks past spaces, as spreadsheets do, and past apostrophes, so that guarding can be undone. */
static bool looks_like_formula(const char *text)
{
    text += strspn(text, "' ");
    return *text && strchr("=+-@\t\r", *text);
}

const char *csv_escape(struct arena *arena, const char *text)
{
    bool quoted = strpbrk(text, ",;\"\t\n\r") != NULL;
    char *cell = arena_new(arena, 2 * strlen(text) + 4, 1);
    char *end = cell;
    if (quoted)
        *end++ = '"';
    if (looks_like_formula(text))
        *end++ = '\'';
    for (; *text; text++) {
        if (*text == '"')
            *end++ = '"';
        *end++ = *text;
    }
    if (quoted)
        *end = '"';
    return cell;
}

const char *csv_unguard(const char *text)
{
    return *text == '\'' && looks_like_formula(text) ? text + 1 : text;
}

bool csv_is_comment(const char *cell)
{
    return *cell == '#' && !text_is_among(cell, "#DIV/0!|#N/A|#NAME?|#NULL!|#NUM!|#REF!|#VALUE!");
}
