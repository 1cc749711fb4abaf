#include "market/commands/scenario_flags.h"

#include "common/config/yaml.h"
#include "common/program/file.h"
#include "common/program/log.h"
#include "common/program/shell.h"
#include "market/core/game/briefing.h"
#include "market/storage/journal/journal.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

extern const char EXAMPLES_duopoly_yaml[];

const struct cli_flag SCENARIO_FLAGS[] = {
    {"rounds", "T", "play rounds 0 to T", false},
    {"seed", "SEED", "a whole number, or random", false},
    {"policy", "NAME", "give every seller this policy: a name, or a class such as mine.py:Mine",
     false},
    {"set", "PATH=VALUE", "change one key, as in sellers.*.policy.lambda=2; may be repeated",
     false},
    {0},
};

/* Flags that are short for a --set. */
static const struct {
    const char *flag;
    const char *path;
} SHORTHANDS[] = {
    {"rounds", "rounds"},
    {"seed", "seed"},
    {"policy", "sellers.*.policy"},
    {"patience", "timing.patience"},
};

bool scenario_flags_are_given(const struct cli_call *call)
{
    const struct cli_flag *flag = SCENARIO_FLAGS;
    while (flag->name && !cli_value(call, flag->name))
        flag++;
    return flag->name != NULL;
}

bool overrides_from_flags(struct overrides *overrides, const struct cli_call *call,
                          struct arena *arena, struct error *error)
{
    struct override *items = arena_new(arena, call->flag_count, sizeof *items);
    size_t count = 0;
    for (size_t i = 0; i < call->flag_count; i++) {
        const struct cli_given *given = &call->flags[i];
        if (strcmp(given->name, "set") == 0 &&
            !override_parse(&items[count++], "set", given->value, arena, error))
            return false;
        for (size_t j = 0; j < COUNT_OF(SHORTHANDS); j++) {
            if (strcmp(given->name, SHORTHANDS[j].flag) == 0)
                items[count++] = (struct override){SHORTHANDS[j].path, given->value,
                                                   arena_format(arena, "--%s", given->name)};
        }
    }
    *overrides = (struct overrides){items, count};
    return true;
}

const struct node *scenario_tree_from_run(const char *folder, struct arena *arena,
                                          struct error *error)
{
    if (!folder) {
        error_set(error, ERROR_INPUT, "--resume needs --out DIR, the folder of the run");
        return NULL;
    }
    struct journal journal;
    struct scenario stored;
    const struct node *tree = NULL;
    if (journal_open_to_read(&journal, folder, &stored, error))
        tree = yaml_read_text(arena, journal.scenario,
                              arena_format(arena, "%s", journal.scenario_path), error);
    scenario_free(&stored);
    journal_close(&journal);
    return tree;
}

const struct node *scenario_tree_from_call(const struct cli_call *call, struct arena *arena,
                                           struct error *error)
{
    if (call->operand_count == 0 && cli_value(call, "resume"))
        return scenario_tree_from_run(cli_value(call, "out"), arena, error);
    if (call->operand_count == 0)
        return yaml_read_text(arena, EXAMPLES_duopoly_yaml, "the built-in scenario", error);
    return file_read_yaml(arena, call->operands[0], error);
}

bool scenario_from_flags(struct scenario *scenario, const struct node *root,
                         const struct cli_call *call, struct arena *arena, struct error *error)
{
    struct overrides overrides;
    if (!root || !overrides_from_flags(&overrides, call, arena, error) ||
        !scenario_read(scenario, root, overrides, error))
        return false;
    struct warnings warnings = briefing_warnings(scenario, arena);
    for (size_t i = 0; i < warnings.count; i++)
        log_line("warning: %s", warnings.texts[i]);
    return true;
}

int with_scenario(const struct cli_call *call, scenario_command *command, struct error *error)
{
    struct arena arena = {0};
    struct scenario scenario = {0};
    int status = CLI_FAILED;
    if (scenario_from_flags(&scenario, scenario_tree_from_call(call, &arena, error), call, &arena,
                            error))
        status = command(&scenario, call, &arena, error);
    scenario_free(&scenario);
    arena_free(&arena);
    return status;
}

void warn_of_guessable_seed(const struct scenario *scenario)
{
    if (scenario->seed.high == 0)
        log_line("note: a seller could guess the seed %s, and with it every shock; "
                 "for sellers that you do not trust, use --seed random",
                 seed_format(scenario->seed).text);
}

bool count_from_flag(const struct cli_call *call, const char *flag, double limit, int64_t *value,
                     struct error *error)
{
    struct key key = {.name = flag, .type = &key_count, .limits = {1, limit}};
    struct node given = {.kind = NODE_SCALAR, .text = cli_value(call, flag)};
    if (!given.text || key_count.read(&key, &given, value, &(struct key_reading){NULL, error}))
        return true;
    error_prefix(error, "--%s: ", flag);
    return false;
}

static bool is_listed(const char *name, const char *const *list)
{
    while (*list && strcmp(*list, name) != 0)
        list++;
    return *list != NULL;
}

const char *call_to_shell(const struct cli_call *call, const char *command, const char *const *omit,
                          struct arena *arena)
{
    const char *line = arena_format(arena, "market %s", command);
    for (size_t i = 0; i < call->operand_count; i++)
        line = arena_format(arena, "%s %s", line, shell_quote(arena, call->operands[i]));
    for (size_t i = 0; i < call->flag_count; i++) {
        const struct cli_given *given = &call->flags[i];
        if (!is_listed(given->name, omit))
            line = arena_format(arena, "%s --%s%s%s", line, given->name, *given->value ? " " : "",
                                *given->value ? shell_quote(arena, given->value) : "");
    }
    return line;
}

const char *folder_under_runs(const char *title, struct arena *arena, struct error *error)
{
    if (!file_make_folder("runs", error)) {
        error_prefix(error, "choose a folder with --out: ");
        return NULL;
    }
    char stamp[32];
    time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime(&now));
    const char *base = arena_format(arena, "runs/%.200s-%s", file_safe_name(arena, title), stamp);
    const char *folder = base;
    for (int number = 2; mkdir(folder, 0777) != 0 && errno == EEXIST; number++)
        folder = arena_format(arena, "%s-%d", base, number);
    return folder;
}
