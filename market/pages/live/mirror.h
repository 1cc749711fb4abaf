/* A run's report data, kept so that another thread can read it. The market's thread never waits:
 * while a reader holds it, new rounds queue up. */
#pragma once

#include "market/pages/live/board.h"
#include "market/pages/live/recent.h"
#include "market/pages/report/report_data.h"

#include <pthread.h>

enum play_state {
    PLAY_WAITING, /* for the sellers */
    PLAY_HELD,
    PLAY_PLAYING,
    PLAY_PAUSED,
    /* From here on the market's part in this run has ended. */
    PLAY_STOPPED, /* by a signal, and may be resumed */
    PLAY_FAILED,
    PLAY_BETWEEN_RUNS,
    PLAY_FINISHED,
    PLAY_STATE_COUNT
};

/* What a reader may look at between mirror_lock and mirror_unlock. */
struct mirror_view {
    struct report_data report;
    struct board *board; /* these two are NULL unless the owner sets them, before the first round */
    struct recent *recent;
    struct presence *sellers;
    bool *has_missed; /* by seat, in the last round */
    int64_t dropped[DROP_CAUSE_COUNT];
    enum play_state state;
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
void mirror_refresh(struct mirror *mirror, const int64_t *dropped, const struct presence *sellers,
                    enum play_state state);
void mirror_finish(struct mirror *mirror, enum play_state state);

const struct mirror_view *mirror_lock(struct mirror *mirror);
void mirror_unlock(struct mirror *mirror);
