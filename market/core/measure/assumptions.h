/* Which of the paper's assumptions a scenario meets, with the numbers behind each. */
#pragma once

#include "common/base/json.h"
#include "market/core/scenario/scenario.h"

/* A list with an object an assumption: `name`, `title`, `holds`, and `findings`. A finding has
 * `seller` (null for the whole market), `holds`, a sentence as `detail`, and its figures. */
json_t *assumptions_check(const struct scenario *scenario);
