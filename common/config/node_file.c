/* The files that a YAML document names. */
#include "common/base/encoding.h"
#include "common/base/path.h"
#include "common/config/node.h"

#include <stdlib.h>

enum {
    FILE_LIMIT_MIB = 256
};

const char *node_path(const struct node *name, struct arena *arena)
{
    if (name->line == 0 || *name->text == '/')
        return name->text;
    const char *beside =
        arena_format(arena, "%s/%s", file_folder_of(arena, name->source), name->text);
    return file_exists(beside) ? beside : name->text;
}

const char *node_read_file(const struct node *name, struct arena *arena, struct error *error)
{
    const char *path = node_path(name, arena);
    if (!file_is_regular(path)) {
        error_set(error, ERROR_INPUT, "there is no file %s%s", path,
                  name->line ? ", beside the scenario or in the current folder" : "");
        return NULL;
    }
    size_t size = 0;
    char *bytes = file_read_bytes(path, FILE_LIMIT_MIB, &size, error);
    if (!bytes)
        return NULL;
    bool was_guessed = false;
    char *text = encoding_to_utf8(bytes, size, &was_guessed, error);
    if (text)
        arena_on_free(arena, free, text);
    else
        error_prefix(error, "%s: ", path);
    return text;
}
