/* The latest events of a run, for its page. The journal has them all. */
#pragma once

#include "common/base/json.h"
#include "market/core/nature/event.h"

struct event_list;

struct event_list *event_list_new(struct arena *arena);
void event_list_add(struct event_list *list, const struct event *event);

/* `count`, of all that were added, and `latest`: each with `seconds`, `round`, `seat`, which is
 * null for the market, `kind` and `detail`. */
json_t *event_list_to_json(const struct event_list *list);
