/* A run's chronicle, kept so that another thread can read it. The market's thread never waits:
 * while a reader holds it, new rounds queue up. */
#pragma once

#include "market/pages/live/board.h"
#include "market/pages/report/chronicle.h"

#include <pthread.h>

/* What a reader may look at between mirror_lock and mirror_unlock. */
struct mirror_view {
    struct chronicle chronicle;
    struct board *board; /* NULL unless the owner sets it, before the first round */
    struct presence *sellers;
    bool *has_missed; /* by seat, in the last round */
    int64_t dropped[DROP_CAUSE_COUNT];
    bool is_over;
};

struct mirror {
    pthread_mutex_t lock;
    struct mirror_view view;
    /* The rest belongs to the market's thread. */
    struct round_record *queue; /* entries past `queued` only keep their buffers */
    size_t queued;
    size_t made;
    size_t capacity;
    struct event *events; /* queued, with their texts in `event_texts` */
    size_t events_queued;
    size_t event_capacity;
    struct arena event_texts;
    struct arena arena;
};

void mirror_init(struct mirror *mirror, const struct scenario *scenario);
void mirror_free(struct mirror *mirror);

/* These four are for the market's thread. Only the last can wait, when there is no round left.
 * After it the view no longer changes. */
void mirror_add(void *context, const struct round_record *record);
void mirror_add_event(void *context, const struct event *event);
void mirror_refresh(struct mirror *mirror, const int64_t *dropped, const struct presence *sellers);
void mirror_finish(struct mirror *mirror);

const struct mirror_view *mirror_lock(struct mirror *mirror);
void mirror_unlock(struct mirror *mirror);
