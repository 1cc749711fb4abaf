#include "market/pages/report/page.h"

#include "common/base/text.h"
#include "common/program/embedded.h"
#include "common/program/file.h"

#include <string.h>

extern const char EMBEDDED_PAGE_HTML[];
extern const struct embedded_file PAGE_SCRIPTS[];

/* A "<" can only stand inside a JSON string, and escaped it can never end the script around it. */
static int put_json(const char *bytes, size_t size, void *stream)
{
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == '<')
            fputs_unlocked("\\u003c", stream);
        else
            fputc_unlocked(bytes[i], stream);
    }
    return 0;
}

/* A page for entrants or the public has only those of the report's scripts that it needs. */
static bool has_script(enum page_kind kind, const char *name)
{
    static const char *const OWN[] = {[PAGE_ENTRANT] = "entrant.js", [PAGE_BOARD] = "board.js"};
    if (kind == PAGE_REPORT)
        return strcmp(name, OWN[PAGE_ENTRANT]) != 0 && strcmp(name, OWN[PAGE_BOARD]) != 0;
    return strcmp(name, OWN[kind]) == 0 ||
           text_is_among(name, "widgets.js|chart.min.js|chart.umd.js|chart.js|charts.js|saving.js");
}

void page_print(FILE *stream, enum page_kind kind, const json_t *data)
{
    fprintf(stream, "%s<script id=\"data\" type=\"application/json\">", EMBEDDED_PAGE_HTML);
    json_dump_callback(data ? data : json_null(), put_json, stream,
                       PAGE_JSON_FLAGS | JSON_ENCODE_ANY);
    fputs("</script>\n", stream);
    for (const struct embedded_file *script = PAGE_SCRIPTS; script->name; script++) {
        if (has_script(kind, script->name))
            fprintf(stream, "<script>\n%s\n</script>\n", script->text);
    }
}

bool page_write(const char *folder, const char *name, enum page_kind kind, const json_t *data,
                struct error *error)
{
    struct arena arena = {0};
    struct file_draft draft;
    bool ok =
        file_draft_open(&draft, arena_format(&arena, "%s/%s.html", folder, name), &arena, error);
    if (ok) {
        page_print(draft.stream, kind, data);
        ok = file_draft_close(&draft, true, error);
    }
    arena_free(&arena);
    return ok;
}
