/* The cells that --vary and --set ask for. */
#pragma once

#include "common/program/cli.h"
#include "market/studies/sweep/plan.h"

extern const struct cli_flag GRID_FLAGS[];

/* Whether a command that can also play a single run has been asked for a sweep. */
static inline bool sweep_grid_is_wanted(const struct cli_call *call)
{
    return cli_value(call, "seeds") || cli_value(call, "vary");
}

/* The value of a --vary, with all its values as one text. */
bool sweep_grid_parse_axis(struct override *override, const char *text, struct arena *arena,
                           struct error *error);

/* Sets the plan's keys, and adds the cells of each scenario that the call names. `root`, unless it
 * is NULL, stands for the only one. */
bool sweep_grid_add(struct plan *plan, const struct cli_call *call, const struct node *root,
                    struct error *error);
