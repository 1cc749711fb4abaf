/* Subcommands and their flags, from tables that also give --help. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>

struct cli_flag {
    const char *name;  /* without the dashes */
    const char *value; /* what --help calls its value; NULL for a switch */
    const char *help;
    bool required;
};

/* A flag as it was given. A switch has the value "". */
struct cli_given {
    const char *name;
    const char *value;
};

struct cli_call {
    const char **operands;
    size_t operand_count;
    struct cli_given *flags; /* in the order given */
    size_t flag_count;
};

struct cli_command {
    const char *name;
    const char *operands; /* for the usage line */
    size_t least_operands;
    size_t most_operands;
    const char *summary;
    const char *examples;
    const struct cli_flag *flags[5]; /* tables that end with a zeroed entry; NULL if unused */
    /* Returns the exit status, or CLI_FAILED after filling `error`. */
    int (*run)(const struct cli_call *call, struct error *error);
};

enum {
    CLI_FAILED = -1
};

struct cli_program {
    const char *name;
    const char *summary;
    const char *examples;
    const struct cli_command *const *commands; /* ends with NULL */
};

int cli_main(const struct cli_program *program, int argc, char **argv);

/* The flag at `index` across the command's tables, or NULL past the last. */
const struct cli_flag *cli_flag_at(const struct cli_command *command, size_t index);

/* The last value given for a flag, or NULL. */
const char *cli_value(const struct cli_call *call, const char *name);
