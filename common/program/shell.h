/* Quoting for a POSIX shell. */
#pragma once

#include "common/base/memory.h"

/* The text as one word of a POSIX shell, for commands that are printed for a user to run. */
const char *shell_quote(struct arena *arena, const char *text);
