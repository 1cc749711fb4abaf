#include "market/drivers/launcher/command.h"

#include "common/program/file.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

void command_add(struct command *command, const char *word)
{
    command->words =
        memory_grow(command->words, command->count + 1, &command->capacity, sizeof word);
    command->words[command->count++] = word;
    command->words[command->count] = NULL;
}

const char *command_interpreter(const char *script, struct arena *arena)
{
    char first[256] = "";
    char second[256] = "";
    FILE *stream = fopen(script, "re");
    int words = stream ? fscanf(stream, "#! %255s%*[ ]%255s", first, second) : 0;
    if (stream)
        fclose(stream);
    if (words < 1)
        return NULL;
    return file_find_program(
        strcmp(basename(first), "env") == 0 ? second : arena_format(arena, "%s", first), arena);
}

/* The `seller` that was built or installed with this program comes before any in PATH. */
static const char *find_seller(struct arena *arena)
{
    char self[PATH_MAX] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) > 0) {
        const char *sibling = arena_format(arena, "%s/seller", file_folder_of(arena, self));
        if (file_find_program(sibling, arena))
            return sibling;
    }
    return file_find_program("seller", arena);
}

static const char *locate(const char *word, const struct scenario *scenario, struct arena *arena)
{
    const char *beside = arena_format(arena, "%s/%s", file_folder_of(arena, scenario->path), word);
    return word[0] != '/' && !file_exists(word) && file_is_regular(beside) ? beside : word;
}

bool command_for_seat(struct command *command, const struct scenario *scenario, size_t seat,
                      struct arena *arena, struct error *error)
{
    const struct texts *own = &scenario->seats[seat].command;
    const char *name = own->count ? own->items[0] : "seller";
    if (strchr(name, '/'))
        name = locate(name, scenario, arena);
    const char *program =
        strcmp(name, "seller") == 0 ? find_seller(arena) : file_find_program(name, arena);
    if (!program && !own->count)
        return fail_runtime(error, "cannot find the program 'seller' beside this one or in PATH");
    if (!program)
        return fail_at(node_near(scenario->seats[seat].source, "command"), error,
                       "command: '%s', for the seller '%s', is not found or not executable", name,
                       scenario->names.items[seat]);
    command_add(command, program);
    if (!own->count)
        command_add(command, "run");
    for (size_t i = 1; i < own->count; i++)
        command_add(command, locate(own->items[i], scenario, arena));
    return true;
}
