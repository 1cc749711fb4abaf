#include "seller/sales/tables/workbook.h"

#include "common/base/text.h"
#include "seller/sales/tables/worksheet.h"

#include <stdlib.h>
#include <string.h>

/* More sheets, formats or styles than any spreadsheet allows. */
enum {
    LIST_LIMIT = 1 << 16,
    LINK_LIMIT = 1 << 12
};

/* What one file of the archive calls another. */
struct link {
    const char *id;
    const char *kind; /* such as worksheet */
    const char *path;
};

struct contents {
    struct worksheet_source source;
    struct suggestion wanted;
    const char *name;
    const char *folder; /* of the file whose links are read, with its slash */
    struct link *links;
    size_t link_count;
    size_t link_capacity;
    size_t sheet_count;
    bool *is_date_format; /* by the format's number */
    bool *is_date_style;
    bool is_in_styles;
    struct arena *arena;
};

bool workbook_is_one(const char *bytes, size_t size)
{
    return size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0;
}

static void on_link(void *context, const char *element, const char **attributes)
{
    struct contents *contents = context;
    struct arena *arena = contents->arena;
    const char *target = part_attribute(attributes, "Target");
    const char *type = part_attribute(attributes, "Type");
    if (!*target || contents->link_count >= LINK_LIMIT)
        return;
    contents->links = arena_grow(arena, contents->links, contents->link_count,
                                 &contents->link_capacity, sizeof *contents->links);
    contents->links[contents->link_count++] = (struct link){
        arena_format(arena, "%.200s", part_attribute(attributes, "Id")),
        arena_format(arena, "%.40s", strrchr(type, '/') ? strrchr(type, '/') + 1 : type),
        arena_format(arena, "%s%.400s", *target == '/' ? "" : contents->folder,
                     target + (*target == '/'))};
}

static bool read_links(struct contents *contents, const char *path, struct error *error)
{
    const char *file = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    contents->folder = arena_text(contents->arena, path, (size_t)(file - path));
    contents->link_count = 0;
    return part_read(contents->source.archive,
                     arena_format(contents->arena, "%s_rels/%s.rels", contents->folder, file),
                     *path != '\0', &(struct part_reader){.open = on_link, .context = contents},
                     error);
}

static const char *path_of_kind(const struct contents *contents, const char *kind,
                                const char *usual)
{
    for (size_t i = 0; i < contents->link_count; i++) {
        if (strcmp(contents->links[i].kind, kind) == 0)
            return contents->links[i].path;
    }
    return usual;
}

/* NULL for a tab that holds a chart or the like, and no cells. */
static const char *path_of_sheet(const struct contents *contents, const char *id)
{
    for (const struct link *link = contents->links;
         link && link < contents->links + contents->link_count; link++) {
        if (strcmp(link->id, id) == 0 &&
            !text_is_among(link->kind, "chartsheet|dialogsheet|xlMacrosheet"))
            return link->path;
    }
    return NULL;
}

/* Excel writes a second workbookPr among its extensions, which says nothing of dates. */
static void on_workbook(void *context, const char *element, const char **attributes)
{
    struct contents *contents = context;
    if (strcmp(element, "workbookPr") == 0)
        contents->source.counts_from_1904 |=
            text_is_among(part_attribute(attributes, "date1904"), "1|true");
    if (strcmp(element, "sheet") != 0 || contents->sheet_count > LINK_LIMIT ||
        contents->link_count == 0)
        return;
    const char *path = path_of_sheet(contents, part_attribute(attributes, "id"));
    contents->sheet_count += path != NULL;
    if (!path || contents->name)
        return;
    const char *name = arena_format(contents->arena, "%.200s", part_attribute(attributes, "name"));
    bool is_hidden = text_is_among(part_attribute(attributes, "state"), "hidden|veryHidden");
    if (contents->wanted.word ? text_same(name, contents->wanted.word) : !is_hidden) {
        contents->name = name;
        contents->source.path = path;
    } else if (contents->wanted.word) {
        suggestion_offer(&contents->wanted, name);
    }
}

/* Whether a format such as d-mmm-yy shows a date or a time. Quotes and brackets hold other things.
 */
static bool shows_date(const char *code)
{
    for (; *code; code++) {
        if (strchr("dmyhDMYH", *code))
            return true;
        if (*code == '"' || *code == '[')
            code = strchr(code + 1, *code == '"' ? '"' : ']');
        else if (strchr("\\_*", *code) && code[1])
            code++;
        if (!code)
            break;
    }
    return false;
}

static void on_style(void *context, const char *element, const char **attributes)
{
    struct contents *contents = context;
    size_t format = strtoul(part_attribute(attributes, "numFmtId"), NULL, 10) % LIST_LIMIT;
    if (strcmp(element, "numFmt") == 0)
        contents->is_date_format[format] = shows_date(part_attribute(attributes, "formatCode"));
    else if (text_is_among(element, "cellXfs|cellStyleXfs"))
        contents->is_in_styles = strcmp(element, "cellXfs") == 0;
    else if (strcmp(element, "xf") == 0 && contents->is_in_styles &&
             contents->source.style_count < LIST_LIMIT)
        contents->is_date_style[contents->source.style_count++] = contents->is_date_format[format];
}

/* Formats 14 to 22 are dates and times everywhere, and the others here in East Asia. */
static bool read_styles(struct contents *contents, struct error *error)
{
    contents->is_date_format = arena_new(contents->arena, LIST_LIMIT, sizeof(bool));
    contents->is_date_style = arena_new(contents->arena, LIST_LIMIT, sizeof(bool));
    contents->source.is_date_style = contents->is_date_style;
    for (int i = 14; i <= 58; i++)
        contents->is_date_format[i] = i <= 22 || (i >= 27 && i <= 36) || i >= 50;
    return part_read(contents->source.archive, path_of_kind(contents, "styles", "xl/styles.xml"),
                     false, &(struct part_reader){.open = on_style, .context = contents}, error);
}

static bool check_size(zip_t *archive, size_t limit, struct error *error)
{
    zip_uint64_t left = limit;
    zip_stat_t status;
    for (zip_uint64_t i = 0; zip_stat_index(archive, i, 0, &status) == 0; i++) {
        if (status.size > left)
            return fail_input(error, "the workbook unpacks past the limit of %zu MiB", limit >> 20);
        left -= status.size;
    }
    return true;
}

static bool find_sheet(struct contents *contents, struct error *error)
{
    zip_t *archive = contents->source.archive;
    if (!read_links(contents, "", error))
        return false;
    const char *book = path_of_kind(contents, "officeDocument", "xl/workbook.xml");
    if (!text_ends_with(book, ".xml") || text_ends_with(book, "document.xml") ||
        zip_name_locate(archive, book, ZIP_FL_NOCASE) < 0)
        return fail_input(error, "this archive is not an .xlsx workbook; save it as .xlsx or CSV");
    if (!read_links(contents, book, error) ||
        !part_read(archive, book, true,
                   &(struct part_reader){.open = on_workbook, .context = contents}, error))
        return false;
    if (!contents->name && contents->wanted.word)
        return fail_unknown(error, "sheet", &contents->wanted);
    contents->source.strings_path = path_of_kind(contents, "sharedStrings", "xl/sharedStrings.xml");
    return contents->source.path || fail_input(error, "the workbook has no sheet to read");
}

bool workbook_read(struct workbook_sheet *sheet, const char *bytes, size_t size, const char *wanted,
                   size_t limit_mib, struct arena *arena, struct error *error)
{
    error->kind = ERROR_NONE;
    zip_source_t *source = zip_source_buffer_create(bytes, size, 0, NULL);
    zip_t *archive = source ? zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL;
    if (!archive) {
        zip_source_free(source);
        return fail_input(error, "the workbook is damaged or cut short");
    }
    struct contents contents = {
        .source = {archive, .limit = limit_mib << 20}, .wanted.word = wanted, .arena = arena};
    bool ok = check_size(archive, contents.source.limit, error) && find_sheet(&contents, error) &&
              read_styles(&contents, error);
    *sheet = (struct workbook_sheet){ok ? worksheet_to_csv(&contents.source, error) : NULL,
                                     contents.name, contents.sheet_count - 1};
    zip_discard(archive);
    return sheet->csv != NULL;
}
