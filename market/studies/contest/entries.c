#include "market/studies/contest/entries.h"

#include "common/base/encoding.h"
#include "common/base/text.h"
#include "common/config/yaml.h"
#include "common/program/file.h"
#include "common/program/log.h"
#include "market/drivers/launcher/command.h"
#include "seller/external/runtime/runtime.h"

#include <dirent.h>
#include <errno.h>
#include <regex.h>
#include <stdlib.h>
#include <sys/stat.h>

enum {
    SOURCE_LIMIT_MIB = 16,
    DEPTH_LIMIT = 2 /* of folders that hold nothing but a folder, as unpacked archives do */
};

static int is_visible(const struct dirent *item)
{
    return item->d_name[0] != '.' && !text_is_among(item->d_name, "__pycache__|__MACOSX");
}

static int may_be_entry(const struct dirent *item)
{
    return is_visible(item) && strcmp(item->d_name, "__init__.py") != 0;
}

static int by_bytes(const struct dirent **left, const struct dirent **right)
{
    return strcmp((*left)->d_name, (*right)->d_name);
}

/* The paths in a folder, in order. `items` is NULL if it cannot be read. */
static struct texts list_folder(const char *folder, int (*is_wanted)(const struct dirent *),
                                struct arena *arena)
{
    struct dirent **items = NULL;
    int count = scandir(folder, &items, is_wanted, by_bytes);
    if (count < 0)
        return (struct texts){0};
    struct texts paths = {arena_new(arena, (size_t)count + 1, sizeof(char *)), (size_t)count};
    for (int i = 0; i < count; i++) {
        paths.items[i] = arena_format(arena, "%s/%s", folder, items[i]->d_name);
        free(items[i]);
    }
    free(items);
    return paths;
}

static bool is_readable_folder(const char *path, struct arena *arena)
{
    return list_folder(path, is_visible, arena).items != NULL;
}

static bool is_python_file(const char *path)
{
    return text_ends_with(path, ".py") && file_is_regular(path);
}

static bool defines_entry(const char *path)
{
    static const char PATTERN[] = "^(def +p *\\(|class +[[:alnum:]_]+ *\\(.*Seller *[,)])";
    struct error ignored;
    size_t size = 0;
    bool was_guessed = false;
    char *bytes =
        is_python_file(path) ? file_read_bytes(path, SOURCE_LIMIT_MIB, &size, &ignored) : NULL;
    char *source = bytes ? encoding_to_utf8(bytes, size, &was_guessed, &ignored) : NULL;
    regex_t pattern;
    bool defines = false;
    if (source && regcomp(&pattern, PATTERN, REG_EXTENDED | REG_NEWLINE | REG_NOSUB) == 0) {
        defines = regexec(&pattern, source, 0, NULL, 0) == 0;
        regfree(&pattern);
    }
    free(source);
    return defines;
}

static const struct node *python_policy(const char *path, struct arena *arena)
{
    struct node *map = node_new(arena, NODE_MAP, NULL);
    node_put(arena, map, "python", node_text(arena, path, NULL));
    return map;
}

static bool lies_in(const char *path, const char *folder, struct arena *arena)
{
    const char *rest = file_below(file_real_path(arena, path), file_real_path(arena, folder));
    return rest && *rest;
}

/* Its files are named by their whole paths, since the scenario lies elsewhere. */
static const struct node *declared_policy(const char *path, struct arena *arena,
                                          struct error *error)
{
    static const struct key KEYS[] = {{.name = "policy", .type = &key_node, .required = true}, {0}};
    const char *folder = file_folder_of(arena, path);
    struct key_reading reading = {arena, error};
    const struct node *policy = NULL;
    struct external_policy *external = NULL;
    if (!file_is_regular(path) || !lies_in(path, folder, arena)) {
        error_set(error, ERROR_INPUT, "entry.yaml must be a plain file");
        return NULL;
    }
    const struct node *root = file_read_yaml(arena, path, error);
    if (!root || !keys_read(KEYS, root, "entry.yaml", (void *)&policy, &reading) ||
        !external_read(&external, "policy", policy_as_map(arena, policy), &reading))
        return NULL;
    if (!external)
        return policy_as_map(arena, policy);
    if (external->kind == EXTERNAL_PLUGIN) {
        error_set(error, ERROR_INPUT,
                  "a plugin would run inside the market; enter a program instead");
        return NULL;
    }
    if (!external_find(external, path, runtime_of_process(), arena, error))
        return NULL;
    for (size_t i = 0; i < external->files.count; i++) {
        if (!lies_in(external->files.items[i], folder, arena)) {
            error_set(error, ERROR_INPUT, "entry.yaml names %s, which is not in its folder",
                      external->files.items[i]);
            return NULL;
        }
    }
    external->words = external->found;
    return external_write(external, arena);
}

static const struct node *policy_of_folder(struct entry *entry, int depth, struct arena *arena,
                                           struct error *error)
{
    const char *declared = arena_format(arena, "%s/entry.yaml", entry->path);
    if (file_exists(declared))
        return declared_policy(declared, arena, error);
    struct texts paths = list_folder(entry->path, may_be_entry, arena);
    if (paths.count == 1 && depth < DEPTH_LIMIT && !file_is_regular(paths.items[0]) &&
        lies_in(paths.items[0], entry->path, arena)) {
        entry->path = paths.items[0];
        return policy_of_folder(entry, depth + 1, arena, error);
    }
    const char *found = NULL;
    for (size_t i = 0; i < paths.count; i++) {
        if (!lies_in(paths.items[i], entry->path, arena) || !defines_entry(paths.items[i]))
            continue;
        if (found) {
            error_set(
                error, ERROR_INPUT,
                "both %s and %s could be the entry; name one in entry.yaml, as policy: FILE.py",
                basename(found), basename(paths.items[i]));
            return NULL;
        }
        found = paths.items[i];
    }
    if (!found)
        error_set(error, ERROR_INPUT,
                  "no Python file in its folder defines a function p or a Seller, and there is no "
                  "entry.yaml");
    return found ? python_policy(found, arena) : NULL;
}

bool entries_add(struct entries *entries, struct entry entry, struct arena *arena,
                 struct error *error)
{
    for (size_t i = 0; i < entries->count; i++) {
        if (text_same(entries->items[i].name, entry.name))
            return fail_input(error, "two entries have the name '%s'; rename one", entry.name);
    }
    entries->items =
        arena_grow(arena, entries->items, entries->count, &entries->capacity, sizeof entry);
    entries->items[entries->count++] = entry;
    return true;
}

/* What a name cannot hold becomes a question mark, and a long one is cut short. */
static const char *name_of(const char *file, bool is_folder, struct arena *arena)
{
    const char *stem = arena_text(arena, file, strlen(file) - (is_folder ? 0 : strlen(".py")));
    const char *name = "";
    for (const char *next = stem, *last = stem; *next; last = next) {
        long code = text_next(&next);
        if (next - stem > NAME_LIMIT)
            break;
        bool is_fit = code >= ' ' && (code < 0x7f || code >= 0xa0);
        name = arena_format(arena, "%s%.*s", name, is_fit ? (int)(next - last) : 1,
                            is_fit ? last : "?");
    }
    name = text_trim(arena_format(arena, "%s", name));
    return *name ? name : "?";
}

/* Adds the files with that ending in a folder and below it, but not those behind links. */
static void gather_files(const char *folder, const char *ending, struct command *files,
                         struct arena *arena)
{
    struct texts paths = list_folder(folder, is_visible, arena);
    for (size_t i = 0; i < paths.count; i++) {
        struct stat status = {0};
        lstat(paths.items[i], &status);
        if (S_ISREG(status.st_mode) && text_ends_with(paths.items[i], ending))
            command_add(files, paths.items[i]);
        else if (S_ISDIR(status.st_mode))
            gather_files(paths.items[i], ending, files, arena);
    }
}

/* So that games are not resumed with a helper or a data file that has changed. An entry that
 * can write to its folder may change its data itself, so then only its code counts. */
static const struct node *with_hash_of_folder(const struct node *policy, const char *folder,
                                              bool is_read_only, struct arena *arena)
{
    struct error ignored; /* the attempt to start it will tell */
    struct external_policy *external = NULL;
    if (!external_read(&external, "policy", policy, &(struct key_reading){arena, &ignored}) ||
        !external || !external_find(external, folder, runtime_of_process(), arena, &ignored) ||
        !external->sha256)
        return policy;
    struct command files = {0};
    gather_files(folder, is_read_only ? "" : ".py", &files, arena);
    const char *hash = external_hash_together((struct texts){files.words, files.count}, arena);
    free(files.words);
    return node_with_key(
        arena, policy, "sha256",
        node_text(arena, arena_format(arena, "%s %s", external->sha256, hash), NULL));
}

static struct entry entry_at(const char *path, bool is_read_only, struct arena *arena)
{
    struct error fault;
    struct entry entry = {.path = path, .is_folder = !file_is_regular(path)};
    entry.name = name_of(basename(path), entry.is_folder, arena);
    const struct node *policy =
        entry.is_folder ? policy_of_folder(&entry, 0, arena, &fault) : python_policy(path, arena);
    if (!text_is_utf8(path)) {
        entry.absence = "its file's name is not UTF-8";
    } else if (!policy) {
        entry.absence = arena_format(arena, "%s", fault.message);
    } else {
        if (node_get(policy, "python") || node_get(policy, "program"))
            policy = node_with_key(arena, policy, "label", node_text(arena, entry.name, NULL));
        if (entry.is_folder)
            policy = with_hash_of_folder(policy, entry.path, is_read_only, arena);
        entry.policy = yaml_write_text(arena, policy);
    }
    return entry;
}

bool entries_add_path(struct entries *entries, const char *path, struct arena *arena,
                      struct error *error)
{
    if (!is_python_file(path) && !is_readable_folder(path, arena))
        return fail_input(error, "%s is neither a Python file nor a folder", path);
    struct entry entry = entry_at(file_real_path(arena, path), entries->are_read_only, arena);
    entry.is_apart = true;
    return entries_add(entries, entry, arena, error);
}

bool entries_add_folder(struct entries *entries, const char *folder, struct arena *arena,
                        struct error *error)
{
    struct texts paths = list_folder(file_real_path(arena, folder), may_be_entry, arena);
    if (!paths.items)
        return fail_input(
            error, "--entries: cannot read the folder %s: %s; for a single entry, use --entry",
            folder, strerror(errno));
    for (size_t i = 0; i < paths.count; i++) {
        const char *path = paths.items[i];
        struct stat status;
        bool is_link = lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
        if (!is_python_file(path) && (!is_readable_folder(path, arena) ||
                                      file_exists(arena_format(arena, "%s/sweep.db", path)))) {
            log_line("note: %s is no entry, and is left out", basename(path));
            continue;
        }
        struct entry entry = entry_at(path, entries->are_read_only, arena);
        if (is_link)
            entry.absence = "it is a link, which could lead to what it may not see; put the files "
                            "themselves there";
        if (!entries_add(entries, entry, arena, error))
            return false;
    }
    return true;
}
