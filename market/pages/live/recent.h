/* The last minute of play, for the live view: each seller's totals, twice a second. */
#pragma once

#include "common/base/json.h"
#include "market/core/measure/tally.h"

struct recent;

struct recent *recent_new(const struct scenario *scenario, struct arena *arena);

/* After the tally has had the round. */
void recent_add(struct recent *recent, const struct tally *tally,
                const struct round_record *record);

/* Whether the seller's prices keep coming, however late. */
bool recent_is_answering(const struct recent *recent, const struct tally *tally, size_t seat);

/* A list, the oldest first. Each has `round`, `seconds`, and by seat the totals so far of `profit`,
 * `cheapest` rounds, `round_trip_ms`, and the `timed` answers that those are of. */
json_t *recent_to_json(const struct recent *recent);
