/* Each seat's true parameters, at the start and after each of its changes. */
#pragma once

#include "common/base/name_index.h"
#include "market/core/scenario/scenario.h"

/* Fills in the seat's `truth` and its changes' targets. Each `gamma` is rewritten in one standard
 * form, so that the saved copy needs no groups. */
bool truths_resolve(struct scenario *scenario, size_t seat, const struct name_index *names,
                    struct error *error);
