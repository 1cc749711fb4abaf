#include "market/pages/live/mirror.h"

#include <stdlib.h>
#include <string.h>

void mirror_init(struct mirror *mirror, const struct scenario *scenario)
{
    *mirror = (struct mirror){0};
    pthread_mutex_init(&mirror->lock, NULL);
    tally_init(&mirror->view.tally, scenario, &mirror->arena);
    mirror->view.series = series_new(scenario, &mirror->arena);
    mirror->view.sellers = arena_new(&mirror->arena, scenario->seat_count, sizeof(struct presence));
}

void mirror_free(struct mirror *mirror)
{
    pthread_mutex_destroy(&mirror->lock);
    free(mirror->queue);
    arena_free(&mirror->arena);
}

static void show(struct mirror *mirror, const struct round_record *record)
{
    tally_add(&mirror->view.tally, record);
    series_add(mirror->view.series, &mirror->view.tally, record);
}

static void show_queued(struct mirror *mirror)
{
    for (size_t i = 0; i < mirror->queued; i++)
        show(mirror, &mirror->queue[i]);
    mirror->queued = 0;
}

static void enqueue(struct mirror *mirror, const struct round_record *record)
{
    size_t n = mirror->view.tally.scenario->seat_count;
    if (mirror->queued == mirror->made) {
        mirror->queue =
            memory_grow(mirror->queue, mirror->made, &mirror->capacity, sizeof *mirror->queue);
        mirror->queue[mirror->made++] =
            (struct round_record){.prices = arena_doubles(&mirror->arena, n),
                                  .plays = arena_new(&mirror->arena, n, sizeof(struct play))};
    }
    struct round_record *copy = &mirror->queue[mirror->queued++];
    copy->round = record->round;
    copy->time = record->time;
    copy->is_last = record->is_last;
    memcpy(copy->prices, record->prices, n * sizeof *copy->prices);
    memcpy(copy->plays, record->plays, n * sizeof *copy->plays);
}

void mirror_add(struct mirror *mirror, const struct round_record *record)
{
    if (pthread_mutex_trylock(&mirror->lock) != 0) {
        enqueue(mirror, record);
        return;
    }
    show_queued(mirror);
    show(mirror, record);
    mirror_unlock(mirror);
}

void mirror_refresh(struct mirror *mirror, const struct host *host, const struct presence *sellers)
{
    if (pthread_mutex_trylock(&mirror->lock) != 0)
        return;
    show_queued(mirror);
    memcpy(mirror->view.dropped, host->dropped, sizeof host->dropped);
    for (size_t i = 0; i < host->scenario->seat_count; i++) {
        mirror->view.sellers[i] = sellers ? sellers[i] : (struct presence){.is_connected = true};
        mirror->view.sellers[i].is_late |= host->output->record.plays[i].missed;
    }
    mirror_unlock(mirror);
}

void mirror_finish(struct mirror *mirror)
{
    mirror_lock(mirror);
    show_queued(mirror);
    mirror->view.is_over = true;
    mirror_unlock(mirror);
}

const struct mirror_view *mirror_lock(struct mirror *mirror)
{
    pthread_mutex_lock(&mirror->lock);
    return &mirror->view;
}

void mirror_unlock(struct mirror *mirror)
{
    pthread_mutex_unlock(&mirror->lock);
}
