/* A copy of a run's state for another thread to read. The market's thread never waits for it: while
 * a reader holds the copy, new rounds queue up. */
#pragma once

#include "market/drivers/host/host.h"
#include "market/pages/report/series.h"

#include <pthread.h>

struct presence {
    bool is_connected;
    bool is_late;
};

/* What a reader may look at between mirror_lock and mirror_unlock. */
struct mirror_view {
    struct tally tally;
    struct series_store *series;
    struct presence *sellers;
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
    struct arena arena;
};

void mirror_init(struct mirror *mirror, const struct scenario *scenario);
void mirror_free(struct mirror *mirror);

/* These three are for the market's thread. Only the last can wait, when there is no round left.
 * `sellers` is NULL in a virtual run, where all are connected. */
void mirror_add(struct mirror *mirror, const struct round_record *record);
void mirror_refresh(struct mirror *mirror, const struct host *host, const struct presence *sellers);
void mirror_finish(struct mirror *mirror);

const struct mirror_view *mirror_lock(struct mirror *mirror);
void mirror_unlock(struct mirror *mirror);
