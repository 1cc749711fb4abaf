/* The mean season of a run: each seller's price and stock, period by period. */
#pragma once

#include "common/base/json.h"
#include "market/core/nature/round.h"
#include "market/core/scenario/scenario.h"

struct season_means;

/* NULL without seasons, which the other two allow. */
struct season_means *season_means_new(const struct scenario *scenario, struct arena *arena);
void season_means_add(struct season_means *means, const struct round_record *record);
json_t *season_means_to_json(const struct season_means *means);
