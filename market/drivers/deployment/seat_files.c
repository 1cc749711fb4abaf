#include "market/drivers/deployment/seat_files.h"

#include "common/base/text.h"
#include "common/program/file.h"
#include "market/core/scenario/external_model.h"
#include "market/core/scenario/external_policies.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    FILE_LIMIT_MIB = 1024,
    SOURCE_LIMIT_MIB = 16,
    MOST_FILES = 500 /* of one seat */
};

struct search {
    const struct scenario *scenario;
    struct seat_files *seats;
    size_t seat;
    struct arena *arena;
};

bool seat_files_is_python(const char *program)
{
    const char *name = basename(program);
    return strncmp(name, "python", 6) == 0 && !name[6 + strspn(name + 6, "0123456789.")];
}

static void add_file(const struct search *search, const char *source, const char *name)
{
    struct seat_files *own = &search->seats[search->seat];
    own->items =
        arena_grow(search->arena, own->items, own->count, &own->capacity, sizeof *own->items);
    const char *folder = search->seat < search->scenario->seat_count
                             ? arena_format(search->arena, "policies/%zu", search->seat + 1)
                             : "model";
    own->items[own->count] =
        (struct seat_file){file_real_path(search->arena, source), name,
                           arena_format(search->arena, "%s/%zu-%s", folder, own->count + 1,
                                        file_safe_name(search->arena, basename(name)))};
    own->count++;
}

/* In the order in which a run on this machine would look. */
static bool add_named(const struct search *search, const char *name, bool is_from_file)
{
    const char *beside = arena_format(search->arena, "%s/%s",
                                      file_folder_of(search->arena, search->scenario->path), name);
    const char *places[] = {*name == '/' || !is_from_file ? name : beside,
                            *name == '/' || is_from_file ? name : beside};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        if (file_is_regular(places[i])) {
            add_file(search, places[i], name);
            return true;
        }
    }
    return false;
}

static const char *add_program(const struct search *search, struct texts words, bool is_command)
{
    struct seat_files *own = &search->seats[search->seat];
    const char *program = words.items[0];
    own->needs_python =
        (seat_files_is_python(program) &&
         (is_command || strcmp(program, "python3") == 0 || strcmp(program, "python") == 0)) ||
        strcmp(program, "bertrand-informs") == 0;
    if (!own->needs_python && strcmp(program, "seller") != 0)
        return arena_format(search->arena, "it runs '%s'", program);
    for (size_t i = 1; i < words.count; i++) {
        if (!add_named(search, words.items[i], !is_command) &&
            text_ends_with(words.items[i], ".py"))
            return arena_format(search->arena, "its file %s is not here", words.items[i]);
    }
    return NULL;
}

static const char *add_named_files(const struct search *search)
{
    const struct scenario *scenario = search->scenario;
    const struct seat *seat =
        search->seat < scenario->seat_count ? &scenario->seats[search->seat] : NULL;
    const struct external_model *model = external_model_of(scenario);
    const struct external_policy *external = seat    ? seat_external_policy(seat)
                                             : model ? model->code
                                                     : NULL;
    if (seat && (seat->command.count || (external && external->kind == EXTERNAL_PROGRAM)))
        return add_program(search, external ? external->words : seat->command, !external);
    if (!external)
        return NULL;
    const char *name = external->words.items[0];
    search->seats[search->seat].needs_python = external->kind == EXTERNAL_PYTHON;
    if (external->kind == EXTERNAL_PYTHON && !strchr(name, '/') && !text_ends_with(name, ".py")) {
        char *path = arena_format(search->arena, "%s", name);
        for (char *dot = path; (dot = strchr(dot, '.'));)
            *dot = '/';
        name = arena_format(search->arena, "%s.py", path);
    }
    return add_named(search, name, external->place->line > 0)
               ? NULL
               : arena_format(search->arena, "its file %s is not here", name);
}

static bool is_taken(const struct search *search, const char *source, const size_t *named)
{
    const char *path = file_real_path(search->arena, source);
    struct texts secrets = models_files(search->scenario, search->arena);
    for (size_t i = 0; search->seat < search->scenario->seat_count && i < secrets.count; i++) {
        if (strcmp(secrets.items[i], path) == 0)
            return true;
    }
    for (size_t seat = 0; seat <= search->scenario->seat_count; seat++) {
        for (size_t i = 0; i < (seat == search->seat ? search->seats[seat].count : named[seat]);
             i++) {
            if (strcmp(search->seats[seat].items[i].source, path) == 0)
                return true;
        }
    }
    return strcmp(path, file_real_path(search->arena, search->scenario->path)) == 0;
}

static bool mentions(const char *text, const char *word, size_t length)
{
    for (const char *c = text; length > 0 && (c = memmem(c, strlen(c), word, length)); c++) {
        if ((c == text || !(isalnum((unsigned char)c[-1]) || c[-1] == '_')) &&
            !(isalnum((unsigned char)c[length]) || c[length] == '_'))
            return true;
    }
    return false;
}

/* With `text` NULL the folder is a package, all of whose modules are wanted. */
static void add_neighbours(const struct search *search, const char *folder, const char *prefix,
                           const char *text, const size_t *named)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; free(entries[i++])) {
        const char *entry = entries[i]->d_name;
        const char *source = arena_format(search->arena, "%s/%s", folder, entry);
        const char *name = arena_format(search->arena, "%s/%s", prefix, entry);
        bool is_module = text_ends_with(entry, ".py");
        if (*entry == '.' || search->seats[search->seat].count >= MOST_FILES ||
            (text && !mentions(text, entry, strlen(entry) - (is_module ? strlen(".py") : 0))))
            continue;
        if (file_is_regular(arena_format(search->arena, "%s/__init__.py", source)) &&
            entries[i]->d_type != DT_LNK)
            add_neighbours(search, source, name, NULL, named);
        else if ((text || is_module) && file_is_regular(source) && !is_taken(search, source, named))
            add_file(search, source, name);
    }
    free(entries);
}

static void add_mentioned_files(const struct search *search, const size_t *named)
{
    const struct seat_files *own = &search->seats[search->seat];
    for (size_t i = 0; i < own->count; i++) {
        struct seat_file file = own->items[i];
        struct error ignored;
        char *text = text_ends_with(file.name, ".py")
                         ? file_read_text(file.source, SOURCE_LIMIT_MIB, &ignored)
                         : NULL;
        if (text)
            add_neighbours(search, file_folder_of(search->arena, file.source),
                           file_folder_of(search->arena, file.name), text, named);
        free(text);
    }
}

struct seat_files *seat_files_find(const struct scenario *scenario, struct arena *arena)
{
    size_t n = scenario->seat_count + 1;
    struct search search = {scenario, arena_new(arena, n, sizeof *search.seats), 0, arena};
    size_t *named = arena_new(arena, n, sizeof *named);
    for (search.seat = 0; search.seat < n; search.seat++) {
        search.seats[search.seat].obstacle = add_named_files(&search);
        named[search.seat] = search.seats[search.seat].count;
    }
    for (search.seat = 0; search.seat < n; search.seat++)
        add_mentioned_files(&search, named);
    return search.seats;
}

static bool copy_file(const char *source, const char *path, uid_t owner, struct error *error)
{
    size_t size = 0;
    char *bytes = file_read_bytes(source, FILE_LIMIT_MIB, &size, error);
    if (!bytes)
        return false;
    int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    bool ok = (descriptor >= 0 && write(descriptor, bytes, size) == (ssize_t)size &&
               fchown(descriptor, owner, (gid_t)-1) == 0) ||
              fail_runtime(error, "cannot write %s: %s", path, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    free(bytes);
    return ok;
}

bool seat_files_copy(const struct seat_files *files, const char *folder, uid_t owner,
                     struct arena *arena, struct error *error)
{
    for (size_t i = 0; i < files->count; i++) {
        const char *path = arena_format(arena, "%s/%s", folder, files->items[i].copy);
        if (!file_make_folder(file_folder_of(arena, path), error) ||
            !copy_file(files->items[i].source, path, owner, error))
            return false;
    }
    return true;
}
