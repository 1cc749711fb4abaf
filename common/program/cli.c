#include "common/program/cli.h"

#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/program/help.h"
#include "common/program/log.h"
#include "common/program/terminal.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const struct cli_flag *cli_flag_at(const struct cli_command *command, size_t index)
{
    for (size_t table = 0; table < COUNT_OF(command->flags); table++) {
        for (const struct cli_flag *flag = command->flags[table]; flag && flag->name; flag++) {
            if (index-- == 0)
                return flag;
        }
    }
    return NULL;
}

static bool is_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

/* Takes the flag at **words, and its value, leaving *words on the last word used. */
static bool take_flag(const struct cli_command *command, char ***words, struct cli_call *call,
                      struct error *error)
{
    const char *word = **words + strspn(**words, "-");
    size_t length = strcspn(word, "=");
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, word);
    struct suggestion suggestion = {.word = name};
    suggestion_offer(&suggestion, "help");
    const struct cli_flag *flag = NULL;
    for (size_t i = 0; (flag = cli_flag_at(command, i)) && strcmp(flag->name, name) != 0; i++)
        suggestion_offer(&suggestion, flag->name);
    if (!flag && suggestion.nearest)
        return fail_input(error, "unknown option '%s'; did you mean '--%s'?", **words,
                          suggestion.nearest);
    if (!flag)
        return fail_input(error, "unknown option '%s'; see --help", **words);
    const char *value = word[length] ? word + length + 1 : NULL;
    if (value && !flag->value)
        return fail_input(error, "--%s takes no value", flag->name);
    if (!value && flag->value) {
        value = *++*words;
        if (!value || strncmp(value, "--", 2) == 0)
            return fail_input(error, "--%s needs a value: %s", flag->name, flag->value);
    }
    call->flags[call->flag_count++] = (struct cli_given){flag->name, value ? value : ""};
    return true;
}

static bool parse(const struct cli_command *command, char **words, struct cli_call *call,
                  struct error *error)
{
    bool flags_ended = false;
    for (; *words; words++) {
        if (flags_ended || (*words)[0] != '-' || (*words)[1] == '\0')
            call->operands[call->operand_count++] = *words;
        else if (strcmp(*words, "--") == 0)
            flags_ended = true;
        else if (!take_flag(command, &words, call, error))
            return false;
    }
    if (call->operand_count < command->least_operands)
        return fail_input(error, "'%s' needs %s; see --help", command->name, command->operands);
    if (call->operand_count > command->most_operands)
        return fail_input(error, "unexpected argument '%s'; see --help",
                          call->operands[command->most_operands]);
    const struct cli_flag *flag = NULL;
    for (size_t i = 0; (flag = cli_flag_at(command, i)); i++) {
        if (flag->required && !cli_value(call, flag->name))
            return fail_input(error, "'%s' needs --%s %s", command->name, flag->name, flag->value);
    }
    return true;
}

static int run_command(const char *program, const struct cli_command *command, size_t count,
                       char **words)
{
    for (size_t i = 0; i < count; i++) {
        if (is_help(words[i])) {
            help_print_command(program, command);
            return 0;
        }
    }
    struct cli_call call = {.operands = memory_new(count, sizeof *call.operands),
                            .flags = memory_new(count, sizeof *call.flags)};
    struct error error = {0};
    int status = parse(command, words, &call, &error) ? command->run(&call, &error) : CLI_FAILED;
    free(call.operands);
    free(call.flags);
    if (status == CLI_FAILED) {
        log_line("%s", error.message);
        return (int)error.kind;
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        log_line("cannot write the output: %s", strerror(errno));
        return ERROR_RUNTIME;
    }
    return status;
}

/* Says so if there is none. */
static const struct cli_command *find_command(const struct cli_program *program, const char *name)
{
    struct suggestion suggestion = {.word = name};
    for (const struct cli_command *const *command = program->commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
        suggestion_offer(&suggestion, (*command)->name);
    }
    log_line("unknown command '%s'%s", name, suggestion_hint(&suggestion).text);
    return NULL;
}

static int give_help(const struct cli_program *program, const char *topic)
{
    if (!topic || is_help(topic) || strcmp(topic, "help") == 0) {
        help_print_program(program, stdout);
    } else if (strcmp(topic, "--man") == 0) {
        help_print_manual(program);
    } else if (strcmp(topic, "--bash") == 0) {
        help_print_completion(program);
    } else {
        const struct cli_command *command = find_command(program, topic);
        if (!command)
            return ERROR_INPUT;
        help_print_command(program->name, command);
    }
    return 0;
}

int cli_main(const struct cli_program *program, int argc, char **argv)
{
    text_setup();

    if (argc < 2) {
        help_print_program(program, stderr);
        return ERROR_INPUT;
    }
    if (is_help(argv[1]) || strcmp(argv[1], "help") == 0)
        return give_help(program, argv[2]);
    if (strcmp(argv[1], "--version") == 0) {
        printf("%s (Bertrand) %s\n", program->name, BERTRAND_VERSION);
        return 0;
    }

    const struct cli_command *command = find_command(program, argv[1]);
    return command ? run_command(program->name, command, (size_t)argc - 2, argv + 2) : ERROR_INPUT;
}

const char *cli_value(const struct cli_call *call, const char *name)
{
    for (size_t i = call->flag_count; i-- > 0;) {
        if (strcmp(call->flags[i].name, name) == 0)
            return call->flags[i].value;
    }
    return NULL;
}
