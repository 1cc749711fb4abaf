/* One XML file inside a workbook's archive, read as a stream of events. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <zip.h>

/* Names come without their namespace. A handler stops the reading by setting `error`. */
struct part_reader {
    void (*open)(void *context, const char *name, const char **attributes);
    void (*close)(void *context, const char *name); /* these two may be NULL */
    void (*text)(void *context, const char *text, size_t length);
    void *context;
};

/* `error` must come cleared. A part that is absent is read as empty, unless it `is_needed`. */
bool part_read(zip_t *archive, const char *path, bool is_needed, const struct part_reader *reader,
               struct error *error);

/* "" if the element lacks it. */
const char *part_attribute(const char **attributes, const char *name);
