#include "common/base/path.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool file_is_regular(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool file_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

const char *file_below(const char *path, const char *folder)
{
    size_t length = strcmp(folder, "/") == 0 ? 0 : strlen(folder);
    bool within = strncmp(path, folder, length) == 0 && (path[length] == '/' || !path[length]);
    return within ? path + length : NULL;
}

const char *file_folder_of(struct arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return ".";
    return arena_text(arena, path, slash == path ? 1 : (size_t)(slash - path));
}

const char *file_real_path(struct arena *arena, const char *path)
{
    char real[PATH_MAX];
    return realpath(path, real) ? arena_text(arena, real, strlen(real)) : path;
}

const char *file_absolute_path(struct arena *arena, const char *path)
{
    while (path[0] == '.' && path[1] == '/' && path[2] != '/')
        path += 2;
    return path[0] == '/' ? path : arena_format(arena, "%s/%s", file_real_path(arena, "."), path);
}

static bool is_program(const char *path)
{
    return file_is_regular(path) && access(path, X_OK) == 0;
}

const char *file_find_program(const char *name, struct arena *arena)
{
    if (strchr(name, '/'))
        return is_program(name) ? name : NULL;
    const char *search = getenv("PATH");
    for (const char *entry = search ? search : "/usr/local/bin:/usr/bin:/bin"; *entry;) {
        size_t length = strcspn(entry, ":");
        const char *path = arena_format(arena, "%.*s/%s", (int)length, entry, name);
        if (length > 0 && is_program(path))
            return path;
        entry += length + (entry[length] == ':');
    }
    return NULL;
}

/* Reads to the end, or to just past `limit`; a pipe has no size to ask for. */
static char *read_bytes(FILE *stream, size_t limit, size_t *size)
{
    enum {
        CHUNK = 1 << 16
    };
    char *bytes = NULL;
    size_t capacity = 0;
    size_t got = 0;
    do {
        bytes = memory_grow(bytes, *size + CHUNK, &capacity, 1);
        got = fread(bytes + *size, 1, CHUNK, stream);
        *size += got;
    } while (got == CHUNK && *size <= limit);
    bytes[*size] = '\0';
    return bytes;
}

char *file_read_bytes(const char *path, size_t limit_mib, size_t *size, struct error *error)
{
    FILE *stream = fopen(path, "rbe");
    if (!stream) {
        error_set(error, ERROR_INPUT, "%s: %s", path, strerror(errno));
        return NULL;
    }
    size_t limit = limit_mib << 20;
    struct stat status;
    bool too_large = fstat(fileno(stream), &status) == 0 && (size_t)status.st_size > limit;
    *size = 0;
    char *bytes = too_large ? NULL : read_bytes(stream, limit, size);
    bool ok = false;
    if (too_large || *size > limit)
        error_set(error, ERROR_INPUT, "%s: the file is larger than the limit of %zu MiB", path,
                  limit_mib);
    else
        ok = !ferror(stream) || fail_input(error, "%s: %s", path, strerror(errno));
    fclose(stream);
    if (ok)
        return bytes;
    free(bytes);
    return NULL;
}
