/* The subcommands of `seller`, each defined in the file of its name. */
#pragma once

#include "common/program/cli.h"

extern const struct cli_command COMMAND_SELLER_RUN;
extern const struct cli_command COMMAND_SELLER_ADVISE;
