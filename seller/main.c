#include "common/program/startup.h"
#include "seller/commands/commands.h"

static const struct cli_command *const COMMANDS[] = {
    &COMMAND_SELLER_RUN,
    &COMMAND_SELLER_ADVISE,
    NULL,
};

static const struct cli_program PROGRAM = {
    .name = "seller",
    .summary = "One seller in a Bertrand market. It learns to price from its own sales alone.",
    .examples = "  seller run cluster/sellers/north.yaml\n"
                "  seller advise north.yaml history.csv\n",
    .commands = COMMANDS,
};

int main(int argc, char **argv)
{
    return startup(&PROGRAM, argc, argv);
}
