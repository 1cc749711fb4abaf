/* The journal's events and skipped rounds. These are an archive's methods, over struct plays. */
#pragma once

#include "market/storage/journal/plays.h"

bool events_add(void *plays, const struct event *event, struct error *error);
bool events_read(void *plays, struct event_visitor visitor, struct error *error);
bool events_add_skip(void *plays, size_t seat, int64_t first, int64_t last, struct error *error);

struct skip_visitor {
    void (*visit)(void *context, size_t seat, int64_t first, int64_t last);
    void *context;
};

bool events_read_skips(struct plays *plays, struct skip_visitor visitor, struct error *error);
