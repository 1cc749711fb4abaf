#include "seller/sales/tables/workbook_part.h"

#include "common/base/memory.h"

#include <expat.h>
#include <string.h>

enum {
    CHUNK = 1 << 16,
    TAG_LIMIT = 1 << 20, /* bytes; the parser holds a tag whole, and each open element */
    DEPTH_LIMIT = 100
};

struct parsing {
    XML_Parser parser;
    const struct part_reader *reader;
    const char *path;
    size_t quiet_bytes; /* since the last event */
    int depth;
    struct error *error;
};

static const char *local(const char *name)
{
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *part_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2) {
        if (strcmp(local(*attributes), name) == 0)
            return attributes[1];
    }
    return "";
}

static bool is_damaged(const struct parsing *parsing, const char *cause)
{
    return parsing->error->kind ||
           !fail_input(parsing->error, "the workbook is damaged: %.100s: %s", parsing->path, cause);
}

static bool goes_on(struct parsing *parsing)
{
    parsing->quiet_bytes = 0;
    if (parsing->depth > DEPTH_LIMIT)
        is_damaged(parsing, "it is nested too deeply");
    if (parsing->error->kind)
        XML_StopParser(parsing->parser, XML_FALSE);
    return !parsing->error->kind;
}

static void on_open(void *context, const char *name, const char **attributes)
{
    struct parsing *parsing = context;
    parsing->depth++;
    if (goes_on(parsing))
        parsing->reader->open(parsing->reader->context, local(name), attributes);
}

static void on_close(void *context, const char *name)
{
    struct parsing *parsing = context;
    parsing->depth--;
    if (goes_on(parsing) && parsing->reader->close)
        parsing->reader->close(parsing->reader->context, local(name));
}

static void on_text(void *context, const char *text, int length)
{
    struct parsing *parsing = context;
    if (goes_on(parsing) && parsing->reader->text)
        parsing->reader->text(parsing->reader->context, text, (size_t)length);
}

/* No spreadsheet writes one, and its entities could swell without end. */
static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_subset)
{
    is_damaged(context, "it declares a document type");
    goes_on(context);
}

static bool feed(struct parsing *parsing, zip_file_t *file, zip_uint64_t left)
{
    char chunk[CHUNK];
    for (zip_int64_t got = 1; got > 0; left -= (zip_uint64_t)got) {
        got = zip_fread(file, chunk, sizeof chunk);
        if (got < 0)
            return !is_damaged(parsing, zip_file_strerror(file));
        if ((zip_uint64_t)got > left)
            return !is_damaged(parsing, "it unpacks past the size that it declares");
        parsing->quiet_bytes += (size_t)got;
        if (parsing->quiet_bytes > TAG_LIMIT)
            return !is_damaged(parsing, "a tag is longer than the limit of 1 MiB");
        if (XML_Parse(parsing->parser, chunk, (int)got, got == 0) != XML_STATUS_OK)
            return !is_damaged(parsing, XML_ErrorString(XML_GetErrorCode(parsing->parser)));
    }
    return !parsing->error->kind;
}

bool part_read(zip_t *archive, const char *path, bool is_needed, const struct part_reader *reader,
               struct error *error)
{
    struct parsing parsing = {.reader = reader, .path = path, .error = error};
    zip_stat_t status;
    if (zip_stat(archive, path, ZIP_FL_NOCASE, &status) != 0)
        return !is_needed || !is_damaged(&parsing, "it is missing");
    zip_file_t *file = zip_fopen_index(archive, status.index, 0);
    if (!file)
        return !is_damaged(&parsing, zip_strerror(archive));
    parsing.parser = XML_ParserCreate(NULL);
    if (!parsing.parser)
        memory_ran_out();
    XML_SetUserData(parsing.parser, &parsing);
    XML_SetElementHandler(parsing.parser, on_open, on_close);
    XML_SetCharacterDataHandler(parsing.parser, on_text);
    XML_SetStartDoctypeDeclHandler(parsing.parser, on_doctype);
    bool ok = feed(&parsing, file, status.size);
    XML_ParserFree(parsing.parser);
    zip_fclose(file);
    return ok;
}
