/* The files of deploy/examples, which the build compiles in. */
#pragma once

#include "common/base/memory.h"

struct embedded_file {
    const char *name;
    const char *text;
};

/* Ends with a zeroed one. */
extern const struct embedded_file EXAMPLES[];
