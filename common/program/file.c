#include "common/program/file.h"

#include "common/base/encoding.h"
#include "common/config/yaml.h"
#include "common/program/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

char *file_decode(const char *path, char *bytes, size_t size, struct error *error)
{
    bool was_guessed = false;
    char *text = encoding_to_utf8(bytes, size, &was_guessed, error);
    if (!text)
        error_prefix(error, "%s: ", path);
    else if (was_guessed)
        log_line(
            "%s is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8",
            path);
    return text;
}

char *file_read_text(const char *path, size_t limit_mib, struct error *error)
{
    size_t size = 0;
    char *bytes = file_read_bytes(path, limit_mib, &size, error);
    return bytes ? file_decode(path, bytes, size, error) : NULL;
}

const struct node *file_read_yaml(struct arena *arena, const char *path, struct error *error)
{
    char *text = file_read_text(path, YAML_LIMIT_MIB, error);
    const struct node *root = text ? yaml_read_contents(arena, text, path, error) : NULL;
    free(text);
    return root;
}

bool file_create(const char *path, const char *text, mode_t mode, struct error *error)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0)
        return fail_input(error, "cannot create %s: %s", path, strerror(errno));
    bool written = dprintf(descriptor, "%s", text) >= 0;
    if (close(descriptor) == 0 && written)
        return true;
    error_set(error, ERROR_RUNTIME, "cannot write %s: %s", path, strerror(errno));
    unlink(path);
    return false;
}

bool file_draft_open(struct file_draft *draft, const char *path, struct arena *arena,
                     struct error *error)
{
    draft->path = path;
    draft->draft_path = arena_format(arena, "%s.%d.part", path, (int)getpid());
    draft->stream = fopen(draft->draft_path, "we");
    return draft->stream || fail_runtime(error, "cannot write %s: %s", path, strerror(errno));
}

bool file_draft_close(struct file_draft *draft, bool is_whole, struct error *error)
{
    bool is_written = !ferror(draft->stream);
    is_written = fclose(draft->stream) == 0 && is_written;
    if (is_whole && is_written && rename(draft->draft_path, draft->path) == 0)
        return true;
    if (is_whole)
        error_set(error, ERROR_RUNTIME, "cannot write %s: %s", draft->path, strerror(errno));
    unlink(draft->draft_path);
    return false;
}

bool file_make_folder(const char *path, struct error *error)
{
    struct arena arena = {0};
    int cause = ENOENT;
    for (size_t end = 1; end <= strlen(path); end++) {
        if (path[end] == '/' || path[end] == '\0')
            cause = mkdir(arena_text(&arena, path, end), 0777) == 0 ? 0 : errno;
    }
    arena_free(&arena);
    return file_is_folder(path) ||
           fail_input(error, "cannot create the folder '%s': %s", path, strerror(cause));
}

const char *file_safe_name(struct arena *arena, const char *name)
{
    char *safe = arena_new(arena, 3 * strlen(name) + 1, 1);
    char *end = safe;
    for (const char *c = name; *c; c++) {
        if (*c == '/' || *c == '%' || (c == name && *c == '.'))
            end += snprintf(end, 4, "%%%02X", (unsigned char)*c);
        else
            *end++ = *c;
    }
    return safe;
}
