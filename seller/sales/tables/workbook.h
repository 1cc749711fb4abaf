/* Workbooks in the .xlsx format: an archive of XML files, read with libzip and Expat. */
#pragma once

#include "common/base/memory.h"

bool workbook_is_one(const char *bytes, size_t size);

struct workbook_sheet {
    char *csv; /* the caller frees it */
    const char *name;
    size_t others; /* how many more sheets there are */
};

/* Reads the sheet called `wanted`, or if that is NULL the first that is not hidden. */
bool workbook_read(struct workbook_sheet *sheet, const char *bytes, size_t size, const char *wanted,
                   size_t limit_mib, struct arena *arena, struct error *error);
