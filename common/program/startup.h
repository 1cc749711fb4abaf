/* What `market` and `seller` both do before their command runs. */
#pragma once

#include "common/program/cli.h"

/* Readies the libraries and the kernels, and runs the program. Returns its exit status. */
int startup(const struct cli_program *program, int argc, char **argv);
