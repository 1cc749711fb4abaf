#include "common/program/help.h"

#include "common/base/memory.h"
#include "common/program/terminal.h"

static const char STATUSES[] = "0 done, 1 failed while running, 2 bad input.";

void help_print_program(const struct cli_program *program, FILE *out)
{
    struct arena arena = {0};
    wrap_print(out, "", 0, program->summary);
    fprintf(out, "\nUsage: %s COMMAND [OPTIONS]\n\nCommands:\n", program->name);
    for (const struct cli_command *const *command = program->commands; *command; command++)
        wrap_print(out, arena_format(&arena, "  %s", (*command)->name), 14, (*command)->summary);
    fprintf(out, "\nExamples:\n%s\nSee also '%s help COMMAND' and '%s --version'.\n",
            program->examples, program->name, program->name);
    fprintf(out, "'%s help --man' prints the manual, and '%s help --bash' completion.\n",
            program->name, program->name);
    fprintf(out, "Exit status: %s\n", STATUSES);
    arena_free(&arena);
}

static const char *usage_of(const struct cli_flag *flag, struct arena *arena)
{
    return arena_format(arena, "--%s%s%s", flag->name, flag->value ? " " : "",
                        flag->value ? flag->value : "");
}

static const char *meaning_of(const struct cli_flag *flag, struct arena *arena)
{
    return arena_format(arena, "%s%s", flag->help, flag->required ? " (required)" : "");
}

void help_print_command(const char *program, const struct cli_command *command)
{
    struct arena arena = {0};
    wrap_print(stdout, "", 0, command->summary);
    printf("\nUsage: %s %s %s [OPTIONS]\n\nOptions:\n", program, command->name, command->operands);
    const struct cli_flag *flag = NULL;
    for (size_t i = 0; (flag = cli_flag_at(command, i)); i++)
        wrap_print(stdout, arena_format(&arena, "  %s", usage_of(flag, &arena)), 24,
                   meaning_of(flag, &arena));
    printf("  %-22sshow this help\n\nExamples:\n%s", "--help", command->examples);
    arena_free(&arena);
}

/* A request, and then lines of text that roff prints as they are. */
static void put_roff(const char *request, const char *text)
{
    printf("%s\n\\&", request);
    for (; *text && !(text[0] == '\n' && !text[1]); text++) {
        if (*text == '-' || *text == '\\' || *text == '\'')
            fputs(*text == '-' ? "\\-" : *text == '\\' ? "\\e" : "\\(aq", stdout);
        else
            putchar(*text);
    }
    putchar('\n');
}

static void put_examples(const char *examples)
{
    put_roff(".PP\n.nf", examples);
    puts(".fi");
}

void help_print_manual(const struct cli_program *program)
{
    struct arena arena = {0};
    const char *name = program->name;
    printf(".TH %s 1 \"\" \"Bertrand %s\"\n.nh\n.ad l\n", name, BERTRAND_VERSION);
    printf(".SH NAME\n%s \\- the %s of a Bertrand price competition\n", name, name);
    printf(".SH SYNOPSIS\n.B %s\nCOMMAND [OPTIONS]\n", name);
    put_roff(".SH DESCRIPTION", program->summary);
    put_examples(program->examples);
    puts(".SH COMMANDS");
    for (const struct cli_command *const *command = program->commands; *command; command++) {
        put_roff(arena_format(&arena, ".SS %s %s %s", name, (*command)->name, (*command)->operands),
                 (*command)->summary);
        const struct cli_flag *flag = NULL;
        for (size_t i = 0; (flag = cli_flag_at(*command, i)); i++)
            put_roff(".TP\n.B", arena_format(&arena, "%s\n%s", usage_of(flag, &arena),
                                             meaning_of(flag, &arena)));
        put_examples((*command)->examples);
    }
    put_roff(".SH EXIT STATUS", STATUSES);
    arena_free(&arena);
}

/* Where this offers nothing, bash offers the names of files. */
void help_print_completion(const struct cli_program *program)
{
    printf("_bertrand_%s() {\n    local word=${COMP_WORDS[COMP_CWORD]} offers=\n", program->name);
    printf("    if [ \"$COMP_CWORD\" = 1 ] || [ \"${COMP_WORDS[1]}\" = help ]; then\n        "
           "offers='help");
    for (const struct cli_command *const *command = program->commands; *command; command++)
        printf(" %s", (*command)->name);
    puts("'\n    elif [[ $word == -* ]]; then\n        case ${COMP_WORDS[1]} in");
    for (const struct cli_command *const *command = program->commands; *command; command++) {
        printf("        %s) offers='--help", (*command)->name);
        const struct cli_flag *flag = NULL;
        for (size_t i = 0; (flag = cli_flag_at(*command, i)); i++)
            printf(" --%s", flag->name);
        puts("' ;;");
    }
    puts("        esac\n    fi\n    mapfile -t COMPREPLY < <(compgen -W \"$offers\" -- "
         "\"$word\")\n}");
    printf("complete -o default -F _bertrand_%s %s\n", program->name, program->name);
}
