#include "common/program/startup.h"
#include "market/commands/commands.h"

static const struct cli_command *const COMMANDS[] = {
    &COMMAND_RUN,     &COMMAND_CHECK,
    &COMMAND_EXPORT,  &COMMAND_INIT,
    &COMMAND_SERVE,   &COMMAND_REPLAY,
    &COMMAND_SWEEP,   &COMMAND_TOURNAMENT,
    &COMMAND_CONTEST, &COMMAND_MERGE,
    &COMMAND_REPORT,  &COMMAND_FIT,
    &COMMAND_EXAMPLE, NULL,
};

static const struct cli_program PROGRAM = {
    .name = "market",
    .summary = "Bertrand's market: it collects prices, draws each seller's private demand, and\n"
               "measures how well the sellers learn.",
    .examples = "  market run\n"
                "  market example duopoly > duopoly.yaml\n"
                "  market check duopoly.yaml\n"
                "  market run duopoly.yaml --rounds 1e5 --virtual --out runs/first\n"
                "  market export runs/first > rounds.csv\n",
    .commands = COMMANDS,
};

int main(int argc, char **argv)
{
    return startup(&PROGRAM, argc, argv);
}
