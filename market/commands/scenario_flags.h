/* The flags that change a scenario, shared by every command that takes one. */
#pragma once

#include "common/base/cli.h"
#include "market/scenario/scenario.h"

extern const struct cli_flag SCENARIO_FLAGS[];

/* Splits PATH=VALUE, as given to the flag of that name. */
bool override_parse(struct override *override, const char *flag, const char *text,
                    struct arena *arena, struct error *error);

/* The overrides that the call asks for, in its order. */
bool overrides_from_flags(struct overrides *overrides, const struct cli_call *call,
                          struct arena *arena, struct error *error);

/* The tree of the scenario that the call names, or of the built-in one. NULL on error. */
const struct node *scenario_tree_from_call(const struct cli_call *call, struct arena *arena,
                                           struct error *error);

/* All of the above, and a warning for keys that have no effect. Call scenario_free whatever the
 * result; the arena must outlive the scenario. */
bool scenario_from_call(struct scenario *scenario, const struct cli_call *call, struct arena *arena,
                        struct error *error);

/* The call as a shell would take it, less the flags named in `omit`, which ends with NULL. */
const char *call_to_shell(const struct cli_call *call, const char *command, const char *const *omit,
                          struct arena *arena);
