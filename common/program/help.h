/* What the command tables say, as help, as a man page and as completion for bash. */
#pragma once

#include "common/program/cli.h"

#include <stdio.h>

void help_print_program(const struct cli_program *program, FILE *out);
void help_print_command(const char *program, const struct cli_command *command);
void help_print_manual(const struct cli_program *program);
void help_print_completion(const struct cli_program *program);
