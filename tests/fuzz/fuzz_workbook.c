/* The input as an archive, and then as the XML files of one, which "@@" parts. An archive's
 * checksums would keep nearly every change from the XML. */
#include "tests/fuzz/fuzz.h"

#include "seller/sales/tables/workbook.h"

#include <zip.h>

static void read_workbook(const char *bytes, size_t size)
{
    struct arena arena = {0};
    struct workbook_sheet sheet = {0};
    struct error error;
    if (workbook_read(&sheet, bytes, size, size % 2 ? "a" : NULL, 1, &arena, &error))
        REQUIRE(text_is_utf8(sheet.csv) && strlen(sheet.csv) <= 1 << 20);
    free(sheet.csv);
    arena_free(&arena);
}

static void pack(zip_source_t *source, const char *data, size_t size)
{
    static const char *const PATHS[] = {"xl/workbook.xml", "xl/_rels/workbook.xml.rels",
                                        "xl/styles.xml", "xl/sharedStrings.xml", "xl/sheet.xml"};
    zip_t *archive = zip_open_from_source(source, ZIP_TRUNCATE, NULL);
    const char *end = data + size;
    for (size_t i = 0; i < COUNT_OF(PATHS); i++) {
        const char *mark = memmem(data, (size_t)(end - data), "@@", 2);
        zip_file_add(archive, PATHS[i],
                     zip_source_buffer(archive, data, (size_t)((mark ? mark : end) - data), 0), 0);
        zip_set_file_compression(archive, i, ZIP_CM_STORE, 0);
        data = mark ? mark + 2 : end;
    }
    zip_source_keep(source);
    REQUIRE(zip_close(archive) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_workbook((const char *)data, size);
    zip_source_t *source = zip_source_buffer_create(NULL, 0, 0, NULL);
    pack(source, (const char *)data, size);
    char *bytes = memory_new(size + 4096, 1);
    REQUIRE(zip_source_open(source) == 0);
    read_workbook(bytes, (size_t)zip_source_read(source, bytes, size + 4096));
    zip_source_close(source);
    zip_source_free(source);
    free(bytes);
    return 0;
}
