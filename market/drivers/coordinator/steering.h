/* What an operator may do to a run in real time: hold it, pause it and change its links. Each
 * action that changes anything is an event, so a resumed run has its links as they were left. */
#pragma once

#include "market/drivers/coordinator/coordinator.h"

void steering_pause(struct coordinator *coordinator, nanos now);

/* Ends a hold or a pause, whose time counts against nobody. */
void steering_release(struct coordinator *coordinator, nanos now);

/* Reads the keys of a link, as YAML or JSON. *keys is NULL for `null`. It opens no file. */
bool steering_read_link(const char *text, const struct link_config **keys, struct arena *arena,
                        struct error *error);

/* `text` must be one that steering_read_link accepts. */
void steering_set_link(struct coordinator *coordinator, size_t seat, const char *text, nanos now);

/* Does again what an event in the journal did. */
void steering_restore(struct coordinator *coordinator, const struct event *event);
