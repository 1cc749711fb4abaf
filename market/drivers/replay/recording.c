#include "market/drivers/replay/recording.h"

#include <stdlib.h>

void recording_init(struct recording *recording, const struct scenario *scenario,
                    const char *const *policies)
{
    *recording = (struct recording){.scenario = scenario, .is_timed = true};
    recording->seats = arena_new(&recording->arena, scenario->seat_count, sizeof *recording->seats);
    for (size_t i = 0; i < scenario->seat_count; i++)
        recording->seats[i] = (struct recorded_seat){
            .policy = arena_format(&recording->arena, "%s", policies[i]), .informed_by = -1};
}

void recording_free(struct recording *recording)
{
    free(recording->times);
    free(recording->plays);
    free(recording->events);
    arena_free(&recording->arena);
}

/* An earlier release kept only the age of what lay behind the price in force. That tells the round
 * that it was for, except in the first rounds of a seller with a lag, which rest on nothing. */
static int64_t infer_answer(const struct recording *recording, size_t seat, int64_t round,
                            const struct price_status *status)
{
    int64_t lag = recording->scenario->seats[seat].price_lag;
    int64_t informed_by = round - status->information_age;
    if (recording->scenario->timing.mode == TIMING_LOCKSTEP)
        return round;
    if (informed_by > recording->seats[seat].informed_by)
        return earlier(informed_by + 1 + lag, round);
    if (informed_by >= 0 || (status->response < 0 && (status->missed || round > 0)))
        return NO_ANSWER;
    return later(earlier(round - status->missed, lag), NO_ANSWER);
}

void recording_add_round(void *recording, const struct round_record *record)
{
    struct recording *own = recording;
    size_t n = own->scenario->seat_count;
    size_t round = (size_t)own->rounds;
    own->times = memory_grow(own->times, round, &own->capacities[0], sizeof *own->times);
    own->plays = memory_grow(own->plays, round, &own->capacities[1], n * sizeof *own->plays);
    own->times[own->rounds++] = record->time;
    for (size_t i = 0; i < n; i++) {
        const struct price_status *status = &record->statuses[i];
        int64_t answered = status->answered;
        if (answered == NOT_RECORDED) {
            answered = infer_answer(own, i, record->round, status);
            own->is_timed = false;
        }
        own->seats[i].informed_by = record->round - status->information_age;
        *recording_play(own, record->round, i) =
            (struct recorded_play){.price = record->prices[i],
                                   .answered = answered,
                                   .response = status->response,
                                   .round_trip = status->round_trip,
                                   .was_rejected = status->rejected};
        if (answered >= 0)
            recording_play(own, answered, i)->is_used = true;
    }
}

void recording_add_event(void *recording, const struct event *event)
{
    struct recording *own = recording;
    own->events = memory_grow(own->events, own->event_count, &own->capacities[2], sizeof *event);
    struct event *kept = &own->events[own->event_count++];
    *kept = *event;
    kept->detail = arena_format(&own->arena, "%s", event->detail);
    kept->own_settings =
        event->own_settings ? arena_format(&own->arena, "%s", event->own_settings) : NULL;
    if (event->seat == THE_MARKET)
        return;
    if (event->kind == EVENT_POLICY)
        own->seats[event->seat].own_settings = kept->own_settings;
    own->seats[event->seat].was_interrupted |=
        event->kind == EVENT_RESTART || event->kind == EVENT_RETURN;
}

void recording_add_skip(void *recording, size_t seat, int64_t first, int64_t last)
{
    struct recording *own = recording;
    for (int64_t round = later(first, 0);
         seat < own->scenario->seat_count && round <= last && round < own->rounds; round++) {
        struct recorded_play *play = recording_play(own, round, seat);
        play->was_skipped = !play->is_used;
    }
}

bool recording_suits(const struct recording *recording, const struct scenario *scenario,
                     struct error *error)
{
    return scenario->seat_count == recording->scenario->seat_count ||
           fail_input(error,
                      "a replay keeps the run's %zu sellers, since it has the timing of no other",
                      recording->scenario->seat_count);
}
