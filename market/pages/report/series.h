/* A run thinned for plotting, in memory that does not grow with it.
 *
 * Rounds fall into buckets of one width, which doubles whenever the buckets run out. A bucket keeps
 * each seller's lowest and highest price, with their rounds, so a cycle is never averaged away. */
#pragma once

#include "common/base/json.h"
#include "market/core/measure/tally.h"

struct series_store;

struct series_store *series_new(const struct scenario *scenario, struct arena *arena);

/* Rounds come in order, from 0, each after the tally has had it. */
void series_add(struct series_store *series, const struct tally *tally,
                const struct round_record *record);

/* `bucket_rounds`, `span_rounds`, `path`, and `sellers`. Each seller has lists of [round, value]:
 * the prices `lowest`, `highest`, `recent` and `nash`, and the means `revenue`, `profit`,
 * `cheapest`, `missed` and `round_trip_ms`. */
json_t *series_to_json(const struct series_store *series);
