#include "market/drivers/coordinator/coordinator.h"

#include "common/math/vector.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/coordinator/history_page.h"
#include "market/drivers/coordinator/steering.h"

#include <inttypes.h>
#include <stdio.h>

void coordinator_init(struct coordinator *coordinator, const struct scenario *scenario,
                      enum run_mode mode, struct archive archive, struct round_visitor observer)
{
    *coordinator = (struct coordinator){.scenario = scenario,
                                        .mode = mode,
                                        .archive = archive,
                                        .observer = observer,
                                        .last_round = -1};
    game_init(&coordinator->game, scenario, &scenario->seed, 1, &coordinator->arena);
    coordinator->engine = engine_new(&coordinator->arena, &coordinator->game, mode,
                                     seed_from_entropy().low, coordinator->dropped);
    links_init(&coordinator->links, scenario, mode != RUN_VIRTUAL, &coordinator->arena);
    coordinator->seats =
        arena_new(&coordinator->arena, scenario->seat_count, sizeof *coordinator->seats);
    for (size_t i = 0; i < scenario->seat_count; i++)
        coordinator->seats[i].priced = -1;
    coordinator->page = arena_doubles(&coordinator->arena, PAGE_VALUES);
}

void coordinator_free(struct coordinator *coordinator)
{
    arena_free(&coordinator->arena);
}

static void count_round(struct coordinator *coordinator, const struct round_record *record)
{
    coordinator->last_round = record->round;
    if (coordinator->observer.visit)
        coordinator->observer.visit(coordinator->observer.context, record);
}

static void count_event(void *context, const struct event *event)
{
    struct coordinator *coordinator = context;
    struct seat_history *seat = event->seat == THE_MARKET ? NULL : &coordinator->seats[event->seat];
    if (seat && event->kind == EVENT_JOIN)
        seat->has_joined = true;
    if (seat && event->kind == EVENT_POLICY) {
        seat->policy = arena_format(&coordinator->arena, "%s", event->detail);
        seat->own_settings =
            arena_format(&coordinator->arena, "%s", event->own_settings ? event->own_settings : "");
    }
    if (coordinator->listener.visit)
        coordinator->listener.visit(coordinator->listener.context, event);
}

void coordinator_add_event(struct coordinator *coordinator, struct event event, nanos now)
{
    event.time = engine_elapsed(coordinator->engine, coordinator_time(coordinator, now));
    event.round = coordinator->game.record.round + 1;
    struct error failure;
    if (coordinator->archive.add_event &&
        !coordinator->archive.add_event(coordinator->archive.self, &event, &failure) &&
        !coordinator->failure.kind)
        coordinator->failure = failure;
    count_event(coordinator, &event);
}

static void change_links(struct coordinator *coordinator, nanos now)
{
    const struct round_record *record = &coordinator->game.record;
    for (size_t i = 0; !record->is_last && i < coordinator->scenario->seat_count; i++) {
        const struct link_config *change =
            links_follow(&coordinator->links, i, record->round + 1, now);
        if (change && coordinator->output)
            coordinator_add_event(
                coordinator,
                (struct event){EVENT_LINK, .seat = i,
                               .detail = link_config_describe(change, &coordinator->arena)},
                now);
    }
}

/* The links were steered between the rounds, and must be again in the same order. */
struct restoration {
    struct coordinator *coordinator;
    struct event *steered;
    size_t count;
    size_t capacity;
    size_t done;
};

static void restore_event(void *context, const struct event *event)
{
    struct restoration *work = context;
    struct arena *arena = &work->coordinator->arena;
    count_event(work->coordinator, event);
    if (event->kind != EVENT_LINK || !event->own_settings || event->seat == THE_MARKET)
        return;
    work->steered = arena_grow(arena, work->steered, work->count, &work->capacity, sizeof *event);
    work->steered[work->count] = *event;
    work->steered[work->count++].own_settings = arena_format(arena, "%s", event->own_settings);
}

static void steer_up_to(struct restoration *work, int64_t round)
{
    for (; work->done < work->count && work->steered[work->done].round <= round; work->done++)
        steering_restore(work->coordinator, &work->steered[work->done]);
}

static void restore_round(void *context, const struct round_record *record)
{
    struct restoration *work = context;
    struct coordinator *coordinator = work->coordinator;
    steer_up_to(work, record->round);
    game_restore(&coordinator->game, record);
    change_links(coordinator, 0);
    for (size_t i = 0; i < coordinator->scenario->seat_count; i++) {
        coordinator->seats[i].priced =
            later(coordinator->seats[i].priced, record->statuses[i].answered);
        engine_note_round_trip(coordinator->engine, i, record->statuses[i].round_trip);
    }
    count_round(coordinator, record);
    coordinator->first_round = record->round + 1;
}

bool coordinator_restore(struct coordinator *coordinator, struct error *error)
{
    const struct archive *archive = &coordinator->archive;
    struct restoration work = {.coordinator = coordinator};
    bool ok =
        archive->read_events(archive->self, (struct event_visitor){restore_event, &work}, error) &&
        archive->read(archive->self, 0, coordinator->scenario->rounds + 1,
                      (struct round_visitor){restore_round, &work}, error);
    steer_up_to(&work, NEVER);
    return ok;
}

/* Catching up before play resumes is no part of the game, so the links spare it. */
static bool goes_by_link(const struct coordinator *coordinator, size_t seat,
                         const struct message *message)
{
    return links_carry(&coordinator->links, seat, message) &&
           !(coordinator->first_round > 0 && coordinator->output->phase == PHASE_GATHERING);
}

static struct moment_of_play moment_of(const struct coordinator *coordinator, nanos now)
{
    return (struct moment_of_play){now, engine_elapsed(coordinator->engine, now)};
}

static void send(struct coordinator *coordinator, size_t seat, const struct message *message,
                 nanos now)
{
    if (goes_by_link(coordinator, seat, message))
        links_send(&coordinator->links, seat, TO_SELLER, message, moment_of(coordinator, now));
    else
        coordinator->transport.send(coordinator->transport.context, seat, message);
}

static void send_history(struct coordinator *coordinator, const struct engine_action *action,
                         nanos now)
{
    struct message page = action->message;
    if (history_page_fill(&page, action->seat, &coordinator->game, &coordinator->archive,
                          coordinator->page, &coordinator->failure))
        send(coordinator, action->seat, &page, now);
}

static void give_up(struct coordinator *coordinator)
{
    const struct timing *timing = &coordinator->scenario->timing;
    bool could_start = timing->mode != TIMING_LOCKSTEP && timing->start_after < 0 &&
                       coordinator->last_round < 0 && coordinator->mode == RUN_SERVED;
    error_set(&coordinator->failure, ERROR_RUNTIME,
              "gave up in round %" PRId64 " after waiting %s (the patience) for %s%s",
              coordinator->game.record.round + 1, duration_format(timing->patience).text,
              coordinator_awaited(coordinator).text,
              could_start ? "; to start with whoever has joined, set timing.start_after" : "");
}

/* A link changes before the messages that open the round go over it. */
static bool keep_round(struct coordinator *coordinator, nanos now)
{
    if (!coordinator->archive.append(coordinator->archive.self, &coordinator->game.record,
                                     &coordinator->failure))
        return false;
    change_links(coordinator, now);
    return true;
}

void coordinator_step(struct coordinator *coordinator, const struct engine_event *event)
{
    if (coordinator->failure.kind)
        return;
    const struct engine_output *output = engine_step(coordinator->engine, event);
    coordinator->output = output;
    if (coordinator->game.nature.failure)
        coordinator->failure = external_policies_failure(coordinator->game.nature.failure,
                                                         coordinator->scenario->seed);
    bool has_recorded = false;
    for (size_t i = 0; i < output->action_count && !coordinator->failure.kind; i++) {
        const struct engine_action *action = &output->actions[i];
        if (action->kind == ENGINE_SEND)
            send(coordinator, action->seat, &action->message, event->now);
        else if (action->kind == ENGINE_PUBLISH)
            coordinator->transport.publish(coordinator->transport.context, &action->message);
        else if (action->kind == ENGINE_SEND_HISTORY)
            send_history(coordinator, action, event->now);
        else
            has_recorded = keep_round(coordinator, event->now);
    }
    if (has_recorded) /* last, so that the sellers need not wait for it */
        count_round(coordinator, &coordinator->game.record);
    if (output->phase == PHASE_GAVE_UP)
        give_up(coordinator);
}

void coordinator_start(struct coordinator *coordinator, struct transport transport, nanos now)
{
    coordinator->transport = transport;
    links_start(&coordinator->links, coordinator->first_round);
    coordinator->hold = coordinator_has_played_out(coordinator) ? HOLD_NONE : coordinator->hold;
    coordinator->held_at = now;
    engine_hold(coordinator->engine, coordinator->hold != HOLD_NONE);
    coordinator_step(coordinator, &(struct engine_event){.kind = ENGINE_START, .now = now});
    if (coordinator->first_round > 0 && !coordinator_has_played_out(coordinator))
        coordinator_add_event(coordinator,
                              (struct event){EVENT_RESTART, .seat = THE_MARKET, .detail = ""}, now);
}

/* This is seen before the link, which may lose prices or change their order. */
static void note_priced(struct coordinator *coordinator, size_t seat, int64_t round)
{
    int64_t *priced = &coordinator->seats[seat].priced;
    if (round <= *priced || round > coordinator->last_round + 1 || coordinator->failure.kind)
        return;
    if (round > *priced + 1 && coordinator->archive.add_skip &&
        coordinator->scenario->timing.mode != TIMING_LOCKSTEP)
        coordinator->archive.add_skip(coordinator->archive.self, seat, *priced + 1, round - 1,
                                      &coordinator->failure);
    *priced = round;
}

void coordinator_receive(struct coordinator *coordinator, size_t seat,
                         const struct message *message, nanos now)
{
    now = coordinator_time(coordinator, now);
    if (message->kind == MESSAGE_PRICE)
        note_priced(coordinator, seat, message->round);
    bool is_sellers = message->kind == MESSAGE_PRICE || message->kind == MESSAGE_CATCH_UP;
    if (is_sellers && goes_by_link(coordinator, seat, message))
        links_send(&coordinator->links, seat, TO_MARKET, message, moment_of(coordinator, now));
    else
        coordinator_step(coordinator, &(struct engine_event){ENGINE_MESSAGE, now, seat, message});
}

void coordinator_subscribed(struct coordinator *coordinator, size_t seat, nanos now)
{
    coordinator_step(coordinator, &(struct engine_event){.kind = ENGINE_SUBSCRIBED,
                                                         .now = coordinator_time(coordinator, now),
                                                         .seat = seat});
}

void coordinator_lose_seat(struct coordinator *coordinator, size_t seat, nanos now)
{
    coordinator_step(coordinator, &(struct engine_event){.kind = ENGINE_GONE,
                                                         .now = coordinator_time(coordinator, now),
                                                         .seat = seat});
}

void coordinator_postpone(struct coordinator *coordinator, nanos by)
{
    if (coordinator->hold)
        return;
    engine_postpone(coordinator->engine, by);
    links_postpone(&coordinator->links, by);
}

void coordinator_reset_clock(struct coordinator *coordinator, nanos now)
{
    engine_reset_clock(coordinator->engine, now);
    links_postpone(&coordinator->links, -now);
}

nanos coordinator_wake_at(const struct coordinator *coordinator)
{
    return coordinator_is_over(coordinator) || coordinator->hold
               ? NEVER
               : earlier(coordinator->output->wake_at, links_next_due(&coordinator->links));
}

/* A real timer fires a little late, and then its event still counts as having come on time. More
 * than a quarter of a period is a stall, which must not be made up for. */
static nanos as_scheduled(const struct coordinator *coordinator, nanos due, nanos now)
{
    const struct timing *timing = &coordinator->scenario->timing;
    nanos allowed =
        timing->mode == TIMING_LOCKSTEP ? LINK_SLACK : earlier(LINK_SLACK, timing->period / 4);
    return now - due <= allowed ? due : now;
}

/* A message that was due before the round's close is in time, however late the coordinator is
 * woken. One that is taken after the close cannot count as earlier, or its reply would bring news
 * of the round sooner than the link allows. */
void coordinator_wake(struct coordinator *coordinator, nanos now)
{
    nanos woken_at = LONG_AGO;
    for (nanos due = coordinator_wake_at(coordinator); due <= now;
         due = coordinator_wake_at(coordinator)) {
        nanos time = later(due == now ? now : as_scheduled(coordinator, due, now), woken_at);
        if (coordinator->output->wake_at < links_next_due(&coordinator->links)) {
            woken_at = time;
            coordinator_step(coordinator, &(struct engine_event){.kind = ENGINE_WAKE, .now = time});
            continue;
        }
        const struct queued_message *queued_message =
            links_take(&coordinator->links, moment_of(coordinator, time));
        if (!queued_message)
            continue;
        if (queued_message->direction == TO_SELLER)
            coordinator->transport.send(coordinator->transport.context, queued_message->seat,
                                        &queued_message->message);
        else
            coordinator_step(coordinator,
                             &(struct engine_event){ENGINE_MESSAGE, time, queued_message->seat,
                                                    &queued_message->message});
    }
}

bool coordinator_has_played_out(const struct coordinator *coordinator)
{
    return coordinator->game.record.is_last &&
           coordinator->last_round == coordinator->game.record.round;
}

bool coordinator_is_over(const struct coordinator *coordinator)
{
    return coordinator->failure.kind || coordinator->output->phase == PHASE_FINISHED;
}

struct awaited coordinator_awaited(const struct coordinator *coordinator)
{
    enum {
        NAMED = 4
    };
    struct awaited awaited = {""};
    size_t count = 0;
    size_t used = 0;
    for (size_t i = 0; i < coordinator->scenario->seat_count; i++) {
        if (engine_awaits(coordinator->engine, i) && count++ < NAMED)
            used += (size_t)snprintf(awaited.text + used, sizeof awaited.text - used, "%s%s",
                                     used ? ", " : "", coordinator->scenario->names.items[i]);
    }
    if (count > NAMED)
        snprintf(awaited.text + used, sizeof awaited.text - used, " and %zu more", count - NAMED);
    return awaited;
}
