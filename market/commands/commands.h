/* The subcommands of `market`, each defined in the file of its name. */
#pragma once

#include "common/program/cli.h"

extern const struct cli_command COMMAND_RUN;
extern const struct cli_command COMMAND_CHECK;
extern const struct cli_command COMMAND_EXPORT;
extern const struct cli_command COMMAND_INIT;
extern const struct cli_command COMMAND_SERVE;
extern const struct cli_command COMMAND_REPLAY;
extern const struct cli_command COMMAND_SWEEP;
extern const struct cli_command COMMAND_MERGE;
extern const struct cli_command COMMAND_TOURNAMENT;
extern const struct cli_command COMMAND_CONTEST;
extern const struct cli_command COMMAND_REPORT;
extern const struct cli_command COMMAND_FIT;
extern const struct cli_command COMMAND_EXAMPLE;
