#include "market/drivers/net/connection_log.h"

#include "common/base/text.h"
#include "common/program/log.h"

#include <math.h>
#include <stdio.h>

enum {
    ALWAYS_LOGGED = 10,
    ALWAYS_KEPT = 1000,        /* events of one seat; past that, one for each second of play */
    POLICY_HISTORY_LIMIT = 200 /* bytes */
};

/* A live seller speaks at least once a second. */
#define SILENCE (3 * SECOND)

void connection_log_init(struct connection_log *connections, struct coordinator *coordinator,
                         struct arena *arena)
{
    connections->coordinator = coordinator;
    connections->seats =
        arena_new(arena, coordinator->scenario->seat_count, sizeof *connections->seats);
}

static const char *name_of(const struct connection_log *connections, size_t seat)
{
    return connections->coordinator->scenario->names.items[seat];
}

static long long open_round(const struct connection_log *connections)
{
    return (long long)connections->coordinator->last_round + 1;
}

static bool is_worth_a_line(int64_t count)
{
    return count <= ALWAYS_LOGGED || log_is_due(count);
}

nanos connection_log_silence(const struct connection_log *connections, size_t seat)
{
    return SILENCE + 2 * engine_round_trip(connections->coordinator->engine, seat);
}

/* No seller can fill the journal by coming and going. What follows the last round is no part of the
 * run. */
static void keep(struct connection_log *connections, struct event event, nanos now)
{
    struct coordinator *coordinator = connections->coordinator;
    int64_t *kept = &connections->seats[event.seat].events;
    if (coordinator_has_played_out(coordinator) ||
        (double)(*kept - ALWAYS_KEPT) >= engine_elapsed(coordinator->engine, now) / SECOND)
        return;
    ++*kept;
    event.detail = event.detail ? event.detail : "";
    coordinator_add_event(coordinator, event, now);
}

static void note_absence(struct connection_log *connections, size_t seat, enum event_kind kind,
                         nanos now)
{
    struct attendee *attendee = &connections->seats[seat];
    const char *how = kind == EVENT_LEAVE ? "has left" : "has gone silent";
    attendee->is_away = true;
    char since[48];
    snprintf(since, sizeof since, "since round %lld", attendee->heard_in);
    keep(connections,
         (struct event){kind, .seat = seat, .detail = kind == EVENT_SILENCE ? since : ""}, now);
    if (!is_worth_a_line(++attendee->absences))
        return;
    bool plays_on = connections->coordinator->scenario->timing.mode != TIMING_LOCKSTEP;
    log_line("round %lld: %s %s%s", open_round(connections), name_of(connections, seat), how,
             plays_on ? "; its standing price holds" : "");
    if (attendee->absences >= ALWAYS_LOGGED)
        log_line("%s has been away %lld times; not every further time is logged",
                 name_of(connections, seat), (long long)attendee->absences);
}

static void keep_arrival(struct connection_log *connections, size_t seat, enum arrival arrival,
                         nanos now)
{
    if (!connections->coordinator->seats[seat].has_joined)
        keep(connections, (struct event){EVENT_JOIN, .seat = seat}, now);
    else if (arrival == ARRIVAL_NEW_PROCESS)
        keep(connections, (struct event){EVENT_RESTART, .seat = seat}, now);
    else if (arrival == ARRIVAL_NEW_CONNECTION || connections->seats[seat].is_away)
        keep(connections, (struct event){EVENT_RETURN, .seat = seat}, now);
}

static bool is_fit_to_name(const char *policy)
{
    struct arena arena = {0};
    struct error ignored;
    const char *kept = NULL;
    bool is_fit = key_name.read(NULL, &(struct node){.kind = NODE_SCALAR, .text = policy}, &kept,
                                &(struct key_reading){&arena, &ignored});
    arena_free(&arena);
    return is_fit;
}

/* A seat in which two policies have set prices is named after both. */
static struct event policy_event(const struct seat_history *history, const char *policy,
                                 const char *own_settings, char *room, size_t size)
{
    struct event event = {EVENT_POLICY, .detail = policy, .own_settings = own_settings};
    if (!history->policy || history->priced < 0 ||
        (strcmp(history->policy, policy) == 0 && strcmp(history->own_settings, own_settings) == 0))
        return event;
    snprintf(room, size, ", then %s", policy);
    bool is_last = strcmp(history->policy, policy) == 0 || text_ends_with(history->policy, room);
    bool fits = snprintf(room, size, "%s, then %s", history->policy, policy) < (int)size;
    event.detail = is_last || strcmp(history->policy, SEVERAL_POLICIES) == 0 ? history->policy
                   : fits                                                    ? room
                                                                             : SEVERAL_POLICIES;
    event.own_settings = UNKNOWN_POLICY;
    return event;
}

static void log_departure(const struct connection_log *connections, const struct event *event)
{
    const struct seat *seat = &connections->coordinator->scenario->seats[event->seat];
    if (seat->command.count || !is_worth_a_line(connections->seats[event->seat].events))
        return;
    if (strcmp(event->detail, UNKNOWN_POLICY) == 0)
        log_line("note: %s does not say what it plays, so results call its policy " UNKNOWN_POLICY,
                 seat->config.name);
    else if (strcmp(event->detail, seat_policy_name(seat)) != 0)
        log_line("note: %s plays %s, not the scenario's %s", seat->config.name, event->detail,
                 seat_policy_name(seat));
    else if (*event->own_settings)
        log_line("note: %s plays with settings of its own: %s", seat->config.name,
                 event->own_settings);
}

/* The market knows what a seller plays that it has started itself, unless by a command. */
static void note_policy(struct connection_log *connections, size_t seat, const struct hello *hello,
                        nanos now)
{
    const struct coordinator *coordinator = connections->coordinator;
    const struct seat_history *history = &coordinator->seats[seat];
    bool is_declared = is_fit_to_name(hello->policy);
    if (coordinator->mode == RUN_LOCAL &&
        (!coordinator->scenario->seats[seat].command.count || !is_declared))
        return;
    char room[POLICY_HISTORY_LIMIT];
    struct event event = policy_event(
        history, is_declared ? hello->policy : UNKNOWN_POLICY,
        is_declared && text_is_utf8(hello->own_settings) ? hello->own_settings : UNKNOWN_POLICY,
        room, sizeof room);
    event.seat = seat;
    if (coordinator_has_played_out(coordinator) ||
        (history->policy && strcmp(history->policy, event.detail) == 0 &&
         strcmp(history->own_settings, event.own_settings) == 0))
        return;
    log_departure(connections, &event);
    keep(connections, event, now);
}

void connection_log_hear(struct connection_log *connections, size_t seat,
                         const struct message *message, enum arrival arrival, nanos now)
{
    struct attendee *attendee = &connections->seats[seat];
    if (message->kind != MESSAGE_GOODBYE)
        keep_arrival(connections, seat, arrival, now);
    bool is_served = connections->coordinator->mode == RUN_SERVED;
    bool is_back = attendee->is_away ? is_worth_a_line(attendee->absences)
                                     : attendee->has_joined && arrival != ARRIVAL_NONE && is_served;
    attendee->has_left = message->kind == MESSAGE_GOODBYE;
    if (is_back && !attendee->has_left)
        log_line("round %lld: %s is back", open_round(connections), name_of(connections, seat));
    if (!attendee->has_joined &&
        (is_served || open_round(connections) > connections->coordinator->first_round))
        log_line("%s has joined", name_of(connections, seat));
    attendee->has_joined = true;
    attendee->is_away = false;
    attendee->heard_in = open_round(connections);
    attendee->quiet_since = now;
    if (attendee->has_left && !coordinator_has_played_out(connections->coordinator))
        note_absence(connections, seat, EVENT_LEAVE, now);
    if (message->kind == MESSAGE_HELLO)
        note_policy(connections, seat, &message->hello, now);
}

void connection_log_note_failure(struct connection_log *connections, size_t seat,
                                 const char *reason)
{
    if (is_worth_a_line(++connections->seats[seat].failures))
        log_line("%s cannot play, and says: %s", name_of(connections, seat), reason);
}

void connection_log_note_rejection(struct connection_log *connections, size_t seat,
                                   const struct message *rejection)
{
    if (connections->seats[seat].was_rejected)
        return;
    connections->seats[seat].was_rejected = true;
    struct range range = connections->coordinator->scenario->seats[seat].config.price;
    double price = rejection->rejection.price;
    log_line("round %lld: the price %.15g of %s was rejected, being %s [%.15g, %.15g]; its price "
             "stays at %g. Further rejections are only counted, in the summary",
             (long long)rejection->round, isnan(price) ? NAN : price, name_of(connections, seat),
             isfinite(price) ? "outside its range" : "not a finite number in", range.low,
             range.high, rejection->rejection.standing_price);
}

static void check_feed(struct connection_log *connections, size_t seat)
{
    struct attendee *attendee = &connections->seats[seat];
    enum feed feed = engine_feed(connections->coordinator->engine, seat);
    if (feed != (attendee->is_feed_broken ? FEED_PUBLIC : FEED_BROKEN))
        return;
    attendee->is_feed_broken = feed == FEED_BROKEN;
    attendee->feed_breaks += attendee->is_feed_broken;
    if (is_worth_a_line(attendee->feed_breaks))
        log_line("round %lld: the prices connection of %s %s", open_round(connections),
                 name_of(connections, seat),
                 attendee->is_feed_broken ? "is lost; its prices now go with each outcome"
                                          : "works again");
}

/* Silence only counts while the seller owes a price, and has had its time to think. */
static void check_silence(struct connection_log *connections, size_t seat, nanos now)
{
    const struct coordinator *coordinator = connections->coordinator;
    struct attendee *attendee = &connections->seats[seat];
    if (!engine_awaits(coordinator->engine, seat))
        attendee->quiet_since = now;
    if (attendee->has_joined && !attendee->is_away &&
        now - attendee->quiet_since > connection_log_silence(connections, seat) +
                                          coordinator->scenario->seats[seat].config.think)
        note_absence(connections, seat, EVENT_SILENCE, now);
}

void connection_log_look_around(struct connection_log *connections, nanos now)
{
    for (size_t i = 0; i < connections->coordinator->scenario->seat_count; i++) {
        check_feed(connections, i);
        check_silence(connections, i, now);
    }
}

void connection_log_postpone(struct connection_log *connections, nanos by)
{
    for (size_t i = 0; i < connections->coordinator->scenario->seat_count; i++)
        connections->seats[i].quiet_since += by;
}
