/* The one HTML page behind reports and the live view. It holds its style, its scripts, Chart.js and
 * its data, and loads nothing. */
#pragma once

#include "common/base/error.h"
#include "common/base/json.h"

/* How the page's data is written: compactly, and to more digits than a plot can show. */
#define PAGE_JSON_FLAGS (JSON_COMPACT | JSON_REAL_PRECISION(10))

/* Which scripts a page gets. Only a report has any that speak of the truth. */
enum page_kind {
    PAGE_REPORT,
    PAGE_ENTRANT,
    PAGE_BOARD
};

/* With NULL for the data, the page keeps fetching it from where it was served. */
void page_print(FILE *stream, enum page_kind kind, const json_t *data);

/* Writes FOLDER/NAME.html. */
bool page_write(const char *folder, const char *name, enum page_kind kind, const json_t *data,
                struct error *error);
