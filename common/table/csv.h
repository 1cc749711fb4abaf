/* Records of delimited text, read and written. */
#pragma once

#include "common/base/memory.h"

#include <stdio.h>

struct csv_reader {
    const char *cursor; /* in UTF-8 text with LF line ends */
    char separator;
    size_t row;   /* of the last record, from 1, as a spreadsheet counts */
    char **cells; /* trimmed; valid until the next record is read */
    size_t count; /* without empty cells at the end, so 0 for a blank row */
    size_t cell_capacity;
    char *buffer;
    size_t buffer_capacity;
};

enum csv_result {
    CSV_RECORD,
    CSV_END,
    CSV_OPEN_QUOTE, /* the record that starts at `row` never closes a quote */
};

enum csv_result csv_next(struct csv_reader *reader);

/* "" past the end of the record. */
const char *csv_cell(const struct csv_reader *reader, size_t column);

void csv_reader_free(struct csv_reader *reader);

/* A user's text as one cell. It is quoted where needed, and what a spreadsheet would run as a
 * formula gets an apostrophe in front. */
const char *csv_escape(struct arena *arena, const char *text);

/* Takes that apostrophe off again. */
const char *csv_unguard(const char *text);

/* Whether a row that starts with this cell is a comment. A spreadsheet's error, such as #DIV/0!, is
 * none. */
bool csv_is_comment(const char *cell);
