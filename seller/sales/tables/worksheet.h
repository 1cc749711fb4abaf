/* The cells of one sheet of a workbook, written out as CSV. */
#pragma once

#include "common/base/memory.h"
#include "seller/sales/tables/workbook_part.h"

struct worksheet_source {
    zip_t *archive;
    const char *path;
    const char *strings_path; /* the texts that cells share */
    const bool *is_date_style;
    size_t style_count;
    bool counts_from_1904;
    size_t limit; /* of the result, in bytes */
};

/* Rows keep their numbers, and dates become YYYY-MM-DD. The caller frees the result. */
char *worksheet_to_csv(const struct worksheet_source *source, struct error *error);
