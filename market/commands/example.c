#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/program/embedded.h"
#include "common/program/terminal.h"
#include "market/commands/commands.h"

#include <string.h>

extern const struct embedded_file EXAMPLES[]; /* the files of deploy/examples */

/* The first sentence of its opening comment. */
static const char *description_of(const char *text, struct arena *arena)
{
    const char *description = "";
    for (const char *line = text; *line == '#' || *line == '/'; line += strcspn(line, "\n") + 1) {
        line += strspn(line, "#/*");
        description = arena_format(arena, "%s%.*s ", description, (int)strcspn(line, "\n"), line);
    }
    const char *end = strstr(description, ". ");
    return end ? arena_text(arena, description, (size_t)(end - description) + 1) : description;
}

static void list(struct arena *arena)
{
    for (const struct embedded_file *file = EXAMPLES; file->name; file++) {
        const char *description = description_of(file->text, arena);
        if (text_ends_with(file->name, ".csv"))
            description = "Made-up sales, for 'market fit' and 'seller advise'.";
        wrap_print(stdout, file->name, 20, description);
    }
    puts("\nTo keep one: market example duopoly > duopoly.yaml");
}

static bool print(const char *name, struct arena *arena, struct error *error)
{
    struct suggestion suggestion = {.word = name};
    for (const struct embedded_file *file = EXAMPLES; file->name; file++) {
        const char *stem = arena_text(arena, file->name, strcspn(file->name, "."));
        bool is_data = text_ends_with(file->name, ".yaml") || text_ends_with(file->name, ".csv");
        if (text_same(name, file->name) || (is_data && text_same(name, stem))) {
            fputs(file->text, stdout);
            return true;
        }
        suggestion_offer(&suggestion, is_data && !strchr(name, '.') ? stem : file->name);
    }
    return fail_unknown(error, "example", &suggestion);
}

static int run(const struct cli_call *call, struct error *error)
{
    struct arena arena = {0};
    if (call->operand_count == 0)
        list(&arena);
    bool ok = call->operand_count == 0 || print(call->operands[0], &arena, error);
    arena_free(&arena);
    return ok ? 0 : CLI_FAILED;
}

const struct cli_command COMMAND_EXAMPLE = {
    .name = "example",
    .operands = "[NAME]",
    .most_operands = 1,
    .summary = "List the example files, or print one.",
    .examples = "  market example\n"
                "  market example duopoly > duopoly.yaml\n",
    .run = run,
};
