#include "market/drivers/host/host.h"

#include "common/math/vector.h"
#include "market/drivers/host/history_page.h"
#include "market/drivers/host/steering.h"

#include <inttypes.h>
#include <stdio.h>

void host_init(struct host *host, const struct scenario *scenario, enum run_mode mode,
               struct archive archive, struct round_visitor onlooker)
{
    *host = (struct host){.scenario = scenario,
                          .mode = mode,
                          .archive = archive,
                          .onlooker = onlooker,
                          .last_round = -1};
    game_init(&host->game, scenario, &scenario->seed, 1, &host->arena);
    host->engine =
        engine_new(&host->arena, &host->game, mode, seed_from_entropy().low, host->dropped);
    links_init(&host->links, scenario, mode != RUN_VIRTUAL, &host->arena);
    host->seats = arena_new(&host->arena, scenario->seat_count, sizeof *host->seats);
    for (size_t i = 0; i < scenario->seat_count; i++)
        host->seats[i].priced = -1;
    host->page = arena_doubles(&host->arena, PAGE_VALUES);
}

void host_free(struct host *host)
{
    arena_free(&host->arena);
}

static void count_round(struct host *host, const struct round_record *record)
{
    host->last_round = record->round;
    if (host->onlooker.visit)
        host->onlooker.visit(host->onlooker.context, record);
}

static void count_event(void *context, const struct event *event)
{
    struct host *host = context;
    struct seat_history *seat = event->seat == THE_MARKET ? NULL : &host->seats[event->seat];
    if (seat && event->kind == EVENT_JOIN)
        seat->has_joined = true;
    if (seat && event->kind == EVENT_POLICY) {
        seat->policy = arena_format(&host->arena, "%s", event->detail);
        seat->own_settings =
            arena_format(&host->arena, "%s", event->own_settings ? event->own_settings : "");
    }
    if (host->listener.visit)
        host->listener.visit(host->listener.context, event);
}

void host_add_event(struct host *host, struct event event, nanos now)
{
    event.time = engine_elapsed(host->engine, host_time(host, now));
    event.round = host->game.record.round + 1;
    struct error failure;
    if (host->archive.add_event && !host->archive.add_event(host->archive.self, &event, &failure) &&
        !host->failure.kind)
        host->failure = failure;
    count_event(host, &event);
}

static void change_links(struct host *host, nanos now)
{
    const struct round_record *record = &host->game.record;
    for (size_t i = 0; !record->is_last && i < host->scenario->seat_count; i++) {
        const struct link_config *change = links_follow(&host->links, i, record->round + 1, now);
        if (change && host->output)
            host_add_event(host,
                           (struct event){EVENT_LINK, .seat = i,
                                          .detail = link_config_describe(change, &host->arena)},
                           now);
    }
}

/* The links were steered between the rounds, and must be again in the same order. */
struct restoration {
    struct host *host;
    struct event *steered;
    size_t count;
    size_t capacity;
    size_t done;
};

static void restore_event(void *context, const struct event *event)
{
    struct restoration *work = context;
    struct arena *arena = &work->host->arena;
    count_event(work->host, event);
    if (event->kind != EVENT_LINK || !event->own_settings || event->seat == THE_MARKET)
        return;
    work->steered = arena_grow(arena, work->steered, work->count, &work->capacity, sizeof *event);
    work->steered[work->count] = *event;
    work->steered[work->count++].own_settings = arena_format(arena, "%s", event->own_settings);
}

static void steer_up_to(struct restoration *work, int64_t round)
{
    for (; work->done < work->count && work->steered[work->done].round <= round; work->done++)
        steering_restore(work->host, &work->steered[work->done]);
}

static void restore_round(void *context, const struct round_record *record)
{
    struct restoration *work = context;
    struct host *host = work->host;
    steer_up_to(work, record->round);
    game_restore(&host->game, record);
    change_links(host, 0);
    for (size_t i = 0; i < host->scenario->seat_count; i++) {
        host->seats[i].priced = later(host->seats[i].priced, record->conduct[i].answered);
        engine_note_round_trip(host->engine, i, record->conduct[i].round_trip);
    }
    count_round(host, record);
    host->first_round = record->round + 1;
}

bool host_restore(struct host *host, struct error *error)
{
    const struct archive *archive = &host->archive;
    struct restoration work = {.host = host};
    bool ok =
        archive->read_events(archive->self, (struct event_visitor){restore_event, &work}, error) &&
        archive->read(archive->self, 0, host->scenario->rounds + 1,
                      (struct round_visitor){restore_round, &work}, error);
    steer_up_to(&work, NEVER);
    return ok;
}

/* Catching up before play resumes is no part of the game, so the links spare it. */
static bool goes_by_link(const struct host *host, size_t seat, const struct message *message)
{
    return links_carry(&host->links, seat, message) &&
           !(host->first_round > 0 && host->output->phase == PHASE_GATHERING);
}

static struct moment_of_play moment_of(const struct host *host, nanos now)
{
    return (struct moment_of_play){now, engine_elapsed(host->engine, now)};
}

static void send(struct host *host, size_t seat, const struct message *message, nanos now)
{
    if (goes_by_link(host, seat, message))
        links_send(&host->links, seat, TO_SELLER, message, moment_of(host, now));
    else
        host->transport.send(host->transport.context, seat, message);
}

static void send_history(struct host *host, const struct engine_action *action, nanos now)
{
    struct message page = action->message;
    if (history_page_fill(&page, action->seat, &host->game, &host->archive, host->page,
                          &host->failure))
        send(host, action->seat, &page, now);
}

static void give_up(struct host *host)
{
    const struct timing *timing = &host->scenario->timing;
    bool could_start = timing->mode != TIMING_LOCKSTEP && timing->start_after < 0 &&
                       host->last_round < 0 && host->mode == RUN_SERVED;
    error_set(&host->failure, ERROR_RUNTIME,
              "gave up in round %" PRId64 " after waiting %s (the patience) for %s%s",
              host->game.record.round + 1, duration_format(timing->patience).text,
              host_awaited(host).text,
              could_start ? "; to start with whoever has joined, set timing.start_after" : "");
}

/* A link changes before the messages that open the round go over it. */
static bool keep_round(struct host *host, nanos now)
{
    if (!host->archive.append(host->archive.self, &host->game.record, &host->failure))
        return false;
    change_links(host, now);
    return true;
}

void host_step(struct host *host, const struct engine_event *event)
{
    if (host->failure.kind)
        return;
    const struct engine_output *output = engine_step(host->engine, event);
    host->output = output;
    bool has_recorded = false;
    for (size_t i = 0; i < output->action_count && !host->failure.kind; i++) {
        const struct engine_action *action = &output->actions[i];
        if (action->kind == ENGINE_SEND)
            send(host, action->seat, &action->message, event->now);
        else if (action->kind == ENGINE_PUBLISH)
            host->transport.publish(host->transport.context, &action->message);
        else if (action->kind == ENGINE_SEND_HISTORY)
            send_history(host, action, event->now);
        else
            has_recorded = keep_round(host, event->now);
    }
    if (has_recorded) /* last, so that the sellers need not wait for it */
        count_round(host, &host->game.record);
    if (output->phase == PHASE_GAVE_UP)
        give_up(host);
}

void host_start(struct host *host, struct transport transport, nanos now)
{
    host->transport = transport;
    links_start(&host->links, host->first_round);
    host->hold = host_has_played_out(host) ? HOLD_NONE : host->hold;
    host->held_at = now;
    engine_hold(host->engine, host->hold != HOLD_NONE);
    host_step(host, &(struct engine_event){.kind = ENGINE_START, .now = now});
    if (host->first_round > 0 && !host_has_played_out(host))
        host_add_event(host, (struct event){EVENT_RESTART, .seat = THE_MARKET, .detail = ""}, now);
}

/* This is seen before the link, which may lose prices or change their order. */
static void note_priced(struct host *host, size_t seat, int64_t round)
{
    int64_t *priced = &host->seats[seat].priced;
    if (round <= *priced || round > host->last_round + 1 || host->failure.kind)
        return;
    if (round > *priced + 1 && host->archive.add_skip &&
        host->scenario->timing.mode != TIMING_LOCKSTEP)
        host->archive.add_skip(host->archive.self, seat, *priced + 1, round - 1, &host->failure);
    *priced = round;
}

void host_receive(struct host *host, size_t seat, const struct message *message, nanos now)
{
    now = host_time(host, now);
    if (message->kind == MESSAGE_PRICE)
        note_priced(host, seat, message->round);
    bool is_sellers = message->kind == MESSAGE_PRICE || message->kind == MESSAGE_CATCH_UP;
    if (is_sellers && goes_by_link(host, seat, message))
        links_send(&host->links, seat, TO_MARKET, message, moment_of(host, now));
    else
        host_step(host, &(struct engine_event){ENGINE_MESSAGE, now, seat, message});
}

void host_subscribed(struct host *host, size_t seat, nanos now)
{
    host_step(host, &(struct engine_event){
                        .kind = ENGINE_SUBSCRIBED, .now = host_time(host, now), .seat = seat});
}

void host_lose_seat(struct host *host, size_t seat, nanos now)
{
    host_step(host, &(struct engine_event){
                        .kind = ENGINE_GONE, .now = host_time(host, now), .seat = seat});
}

void host_postpone(struct host *host, nanos by)
{
    if (host->hold)
        return;
    engine_postpone(host->engine, by);
    links_postpone(&host->links, by);
}

void host_reset_clock(struct host *host, nanos now)
{
    engine_reset_clock(host->engine, now);
    links_postpone(&host->links, -now);
}

nanos host_wake_at(const struct host *host)
{
    return host_is_over(host) || host->hold
               ? NEVER
               : earlier(host->output->wake_at, links_next_due(&host->links));
}

/* A real timer fires a little late, and then its event still counts as having come on time. More
 * than a quarter of a period is a stall, which must not be made up for. */
static nanos as_scheduled(const struct host *host, nanos due, nanos now)
{
    const struct timing *timing = &host->scenario->timing;
    nanos allowed =
        timing->mode == TIMING_LOCKSTEP ? LINK_SLACK : earlier(LINK_SLACK, timing->period / 4);
    return now - due <= allowed ? due : now;
}

/* A parcel that was due before the round's close is in time, however late the host is woken. */
void host_wake(struct host *host, nanos now)
{
    for (nanos due = host_wake_at(host); due <= now; due = host_wake_at(host)) {
        nanos time = due == now ? now : as_scheduled(host, due, now);
        if (host->output->wake_at < links_next_due(&host->links)) {
            host_step(host, &(struct engine_event){.kind = ENGINE_WAKE, .now = time});
            continue;
        }
        const struct parcel *parcel = links_take(&host->links, moment_of(host, time));
        if (!parcel)
            continue;
        if (parcel->direction == TO_SELLER)
            host->transport.send(host->transport.context, parcel->seat, &parcel->message);
        else
            host_step(host,
                      &(struct engine_event){ENGINE_MESSAGE, time, parcel->seat, &parcel->message});
    }
}

bool host_has_played_out(const struct host *host)
{
    return host->game.record.is_last && host->last_round == host->game.record.round;
}

bool host_is_over(const struct host *host)
{
    return host->failure.kind || host->output->phase == PHASE_FINISHED;
}

struct awaited host_awaited(const struct host *host)
{
    enum {
        NAMED = 4
    };
    struct awaited awaited = {""};
    size_t count = 0;
    size_t used = 0;
    for (size_t i = 0; i < host->scenario->seat_count; i++) {
        if (engine_awaits(host->engine, i) && count++ < NAMED)
            used += (size_t)snprintf(awaited.text + used, sizeof awaited.text - used, "%s%s",
                                     used ? ", " : "", host->scenario->names.items[i]);
    }
    if (count > NAMED)
        snprintf(awaited.text + used, sizeof awaited.text - used, " and %zu more", count - NAMED);
    return awaited;
}
