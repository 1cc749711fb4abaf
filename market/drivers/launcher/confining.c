/* What each seller of a local run sees under --isolate. */
#include "common/base/text.h"
#include "common/program/file.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/launcher/launcher.h"

#include <stdlib.h>

/* The file of a seat's bot, if it is a Python one, whose neighbours are then its own. */
static const char *bot_of(struct launcher *launcher, size_t seat)
{
    const struct external_policy *policy = seat_external_policy(&launcher->scenario->seats[seat]);
    const struct command *command = &launcher->children[seat].command;
    if (policy && policy->kind == EXTERNAL_PYTHON && policy->files.count)
        return policy->files.items[0];
    for (size_t i = 0; i + 2 < command->count; i++) {
        if (text_is_among(basename(command->words[i]), "bertrand-informs|bertrand_seller.informs"))
            return file_absolute_path(&launcher->arena, command->words[i + 1]);
    }
    return NULL;
}

static void add_files(struct command *list, struct launcher *launcher, size_t seat)
{
    const struct external_policy *policy = seat_external_policy(&launcher->scenario->seats[seat]);
    const struct command *command = &launcher->children[seat].command;
    for (size_t i = 0; i + 1 < command->count; i++)
        command_add(list, command->words[i]);
    for (size_t i = 0; policy && i < policy->found.count; i++)
        command_add(list, policy->found.items[i]);
}

static bool is_among(const char *path, const struct command *list)
{
    for (size_t i = 0; i < list->count; i++) {
        if (strcmp(list->words[i], path) == 0)
            return true;
    }
    return false;
}

/* A bot's home shows none of its rivals' own files, where they share one. */
static struct command confined(struct launcher *launcher, size_t seat)
{
    struct arena *arena = &launcher->arena;
    const char *bot = bot_of(launcher, seat);
    const struct command *plain = &launcher->children[seat].command;
    struct command named = {0};
    struct command others = {0};
    struct command secrets = {0};
    struct command command = {0};
    add_files(&named, launcher, seat);
    command_add(&secrets, launcher->supervisor.folder);
    for (size_t i = 0; bot && i < launcher->scenario->seat_count; i++)
        add_files(&others, launcher, i);
    for (size_t i = 0; i < others.count; i++) {
        const char *word = others.words[i];
        if (!is_among(word, &named) && !is_among(word, &secrets) && file_is_regular(word) &&
            !file_find_program(word, arena))
            command_add(&secrets, word);
    }
    const char *own[] = {plain->words[plain->count - 1],
                         arena_format(arena, "%s/requests", launcher->supervisor.folder),
                         arena_format(arena, "%s/prices", launcher->supervisor.folder)};
    struct sandbox_view sandbox_view = {seat_external_policy(&launcher->scenario->seats[seat]),
                                        bot ? file_folder_of(arena, bot) : NULL,
                                        .secrets = {secrets.words, secrets.count},
                                        .named = {named.words, named.count},
                                        .files = {own, COUNT_OF(own)},
                                        .folder = file_real_path(arena, ".")};
    for (size_t i = 0; i < plain->count; i++)
        command_add(&command, plain->words[i]);
    sandbox_wrap(launcher->sandbox, &sandbox_view, &command, 0, arena);
    free(named.words);
    free(others.words);
    free(secrets.words);
    return command;
}

void launcher_confine(struct launcher *launcher)
{
    size_t n = launcher->scenario->seat_count;
    struct command *commands = arena_new(&launcher->arena, n, sizeof *commands);
    for (size_t i = 0; i < n; i++)
        commands[i] = confined(launcher, i);
    for (size_t i = 0; i < n; i++) {
        free(launcher->children[i].command.words);
        launcher->children[i].command = commands[i];
    }
}
