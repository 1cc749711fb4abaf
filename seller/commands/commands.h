#pragma once

#include "common/base/cli.h"

extern const struct cli_command COMMAND_SELLER_RUN;
extern const struct cli_command COMMAND_SELLER_ADVISE;
