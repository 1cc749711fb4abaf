/* Who plays each seat of a replay: the policy that played it, or else its recorded prices. */
#pragma once

#include "common/program/cli.h"
#include "market/drivers/replay/recording.h"

/* The run's scenario, with each seller's own settings, and a `command` for each seat that must post
 * its recorded prices; the log says why. A seat to which the call gives a policy plays that. Code
 * that only a seller has named is never run. `root` is the tree of the recording's scenario. NULL
 * on error. */
const struct node *replay_seats_tree(const struct recording *recording, const struct node *root,
                                     const struct cli_call *call, struct arena *arena,
                                     struct error *error);
