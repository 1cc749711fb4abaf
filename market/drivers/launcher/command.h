/* The command line that starts the seller of one seat. */
#pragma once

#include "market/core/scenario/scenario.h"

struct command {
    const char **words; /* ends with NULL; the first is the path of the program */
    size_t count;
    size_t capacity;
};

void command_add(struct command *command, const char *word);

/* The program on a script's #! line, looked up if it is `env NAME`. NULL if it has none. */
const char *command_interpreter(const char *script, struct arena *arena);

/* `seller run`, or the seat's own command, without the seller's file. A word that names no file
 * from the current folder, but does from the scenario's, is taken to mean that one.
 * The caller frees command->words whatever the result. */
bool command_for_seat(struct command *command, const struct scenario *scenario, size_t seat,
                      struct arena *arena, struct error *error);
