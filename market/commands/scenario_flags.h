/* The flags that change a scenario, shared by every command that takes one. */
#pragma once

#include "common/program/cli.h"
#include "market/core/scenario/scenario.h"

extern const struct cli_flag SCENARIO_FLAGS[];

bool scenario_flags_are_given(const struct cli_call *call);

/* The overrides that the call asks for, in its order. */
bool overrides_from_flags(struct overrides *overrides, const struct cli_call *call,
                          struct arena *arena, struct error *error);

/* The tree of the scenario that the call names, or resumes, or of the built-in one. NULL on error.
 */
const struct node *scenario_tree_from_call(const struct cli_call *call, struct arena *arena,
                                           struct error *error);

/* That of a stored run. It passes for the file that it once came from, beside which the files of
 * its policies lie. */
const struct node *scenario_tree_from_run(const char *folder, struct arena *arena,
                                          struct error *error);

/* Reads a tree, which may be the NULL of a failed read, with the call's overrides, and warns of
 * keys that have no effect. `scenario` must be zeroed, and freed whatever the result. */
bool scenario_from_flags(struct scenario *scenario, const struct node *root,
                         const struct cli_call *call, struct arena *arena, struct error *error);

/* A command's work on its scenario. Returns the exit status, or CLI_FAILED. */
typedef int scenario_command(struct scenario *scenario, const struct cli_call *call,
                             struct arena *arena, struct error *error);

/* Runs the command on the scenario that the call describes. */
int with_scenario(const struct cli_call *call, scenario_command *command, struct error *error);

/* For runs with sellers that may not be trusted. */
void warn_of_guessable_seed(const struct scenario *scenario);

/* A whole number from 1 to `limit`. *value stays as it is if the flag was not given. */
bool count_from_flag(const struct cli_call *call, const char *flag, double limit, int64_t *value,
                     struct error *error);

/* The call as a shell would take it, less the flags named in `omit`, which ends with NULL. */
const char *call_to_shell(const struct cli_call *call, const char *command, const char *const *omit,
                          struct arena *arena);

/* runs/TITLE-DATE-TIME, claimed by making it, since several runs may start in one second. */
const char *folder_under_runs(const char *title, struct arena *arena, struct error *error);
