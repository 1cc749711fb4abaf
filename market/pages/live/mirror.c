#include "market/pages/live/mirror.h"

#include <stdlib.h>
#include <string.h>

void mirror_init(struct mirror *mirror, const struct scenario *scenario)
{
    *mirror = (struct mirror){0};
    pthread_mutex_init(&mirror->lock, NULL);
    report_data_init(&mirror->view.report, scenario, &mirror->arena);
    mirror->view.has_missed = arena_new(&mirror->arena, scenario->seat_count, sizeof(bool));
    mirror->view.sellers = arena_new(&mirror->arena, scenario->seat_count, sizeof(struct presence));
}

void mirror_free(struct mirror *mirror)
{
    pthread_mutex_destroy(&mirror->lock);
    free(mirror->queue);
    free(mirror->events);
    arena_free(&mirror->event_texts);
    arena_free(&mirror->arena);
}

static size_t seat_count(const struct mirror *mirror)
{
    return mirror->view.report.tally.scenario->seat_count;
}

static void show(struct mirror *mirror, const struct round_record *record)
{
    report_data_add(&mirror->view.report, record);
    if (mirror->view.board)
        board_add(mirror->view.board, &mirror->view.report.tally, record);
    if (mirror->view.recent)
        recent_add(mirror->view.recent, &mirror->view.report.tally, record);
    for (size_t i = 0; i < seat_count(mirror); i++)
        mirror->view.has_missed[i] = record->statuses[i].missed;
}

static void show_queued(struct mirror *mirror)
{
    for (size_t i = 0; i < mirror->queued; i++)
        show(mirror, &mirror->queue[i]);
    mirror->queued = 0;
    if (mirror->events_queued == 0)
        return;
    for (size_t i = 0; i < mirror->events_queued; i++)
        report_data_add_event(&mirror->view.report, &mirror->events[i]);
    mirror->events_queued = 0;
    arena_free(&mirror->event_texts);
}

static void enqueue(struct mirror *mirror, const struct round_record *record)
{
    if (mirror->queued == mirror->made) {
        mirror->queue =
            memory_grow(mirror->queue, mirror->made, &mirror->capacity, sizeof *mirror->queue);
        mirror->queue[mirror->made++] =
            round_record_new(&mirror->arena, seat_count(mirror), record->signal_size, 1);
    }
    round_record_copy(&mirror->queue[mirror->queued++], record, seat_count(mirror));
}

void mirror_add(void *context, const struct round_record *record)
{
    struct mirror *mirror = context;
    if (pthread_mutex_trylock(&mirror->lock) != 0) {
        enqueue(mirror, record);
        return;
    }
    show_queued(mirror);
    show(mirror, record);
    mirror_unlock(mirror);
}

void mirror_add_event(void *context, const struct event *event)
{
    struct mirror *mirror = context;
    mirror->events =
        memory_grow(mirror->events, mirror->events_queued, &mirror->event_capacity, sizeof *event);
    struct event *queued = &mirror->events[mirror->events_queued++];
    *queued = *event;
    queued->detail = arena_format(&mirror->event_texts, "%s", event->detail);
    queued->own_settings = event->own_settings ? "" : NULL;
}

void mirror_refresh(struct mirror *mirror, const int64_t *dropped, const struct presence *sellers,
                    enum play_state state)
{
    if (pthread_mutex_trylock(&mirror->lock) != 0)
        return;
    show_queued(mirror);
    mirror->view.state = state;
    memcpy(mirror->view.dropped, dropped, sizeof mirror->view.dropped);
    for (size_t i = 0; i < seat_count(mirror); i++) {
        mirror->view.sellers[i] = sellers[i];
        mirror->view.sellers[i].is_late |= mirror->view.has_missed[i];
    }
    mirror_unlock(mirror);
}

void mirror_finish(struct mirror *mirror, enum play_state state)
{
    mirror_lock(mirror);
    show_queued(mirror);
    mirror->view.state = state;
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
