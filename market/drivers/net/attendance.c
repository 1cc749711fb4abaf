#include "market/drivers/net/attendance.h"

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

void attendance_init(struct attendance *attendance, struct host *host, struct arena *arena)
{
    attendance->host = host;
    attendance->seats = arena_new(arena, host->scenario->seat_count, sizeof *attendance->seats);
}

static const char *name_of(const struct attendance *attendance, size_t seat)
{
    return attendance->host->scenario->names.items[seat];
}

static long long open_round(const struct attendance *attendance)
{
    return (long long)attendance->host->last_round + 1;
}

static bool is_worth_a_line(int64_t count)
{
    return count <= ALWAYS_LOGGED || log_is_due(count);
}

nanos attendance_silence(const struct attendance *attendance, size_t seat)
{
    return SILENCE + 2 * engine_round_trip(attendance->host->engine, seat);
}

/* No seller can fill the journal by coming and going. What follows the last round is no part of the
 * run. */
static void keep(struct attendance *attendance, struct event event, nanos now)
{
    struct host *host = attendance->host;
    int64_t *kept = &attendance->seats[event.seat].events;
    if (host_has_played_out(host) ||
        (double)(*kept - ALWAYS_KEPT) >= engine_elapsed(host->engine, now) / SECOND)
        return;
    ++*kept;
    event.detail = event.detail ? event.detail : "";
    host_add_event(host, event, now);
}

static void note_absence(struct attendance *attendance, size_t seat, enum event_kind kind,
                         nanos now)
{
    struct attendee *attendee = &attendance->seats[seat];
    const char *how = kind == EVENT_LEAVE ? "has left" : "has gone silent";
    attendee->is_away = true;
    char since[48];
    snprintf(since, sizeof since, "since round %lld", attendee->heard_in);
    keep(attendance,
         (struct event){kind, .seat = seat, .detail = kind == EVENT_SILENCE ? since : ""}, now);
    if (!is_worth_a_line(++attendee->absences))
        return;
    bool plays_on = attendance->host->scenario->timing.mode != TIMING_LOCKSTEP;
    log_line("round %lld: %s %s%s", open_round(attendance), name_of(attendance, seat), how,
             plays_on ? "; its standing price holds" : "");
    if (attendee->absences >= ALWAYS_LOGGED)
        log_line("%s has been away %lld times; not every further time is logged",
                 name_of(attendance, seat), (long long)attendee->absences);
}

static void keep_arrival(struct attendance *attendance, size_t seat, enum arrival arrival,
                         nanos now)
{
    if (!attendance->host->seats[seat].has_joined)
        keep(attendance, (struct event){EVENT_JOIN, .seat = seat}, now);
    else if (arrival == ARRIVAL_NEW_PROCESS)
        keep(attendance, (struct event){EVENT_RESTART, .seat = seat}, now);
    else if (arrival == ARRIVAL_NEW_CONNECTION || attendance->seats[seat].is_away)
        keep(attendance, (struct event){EVENT_RETURN, .seat = seat}, now);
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

static void log_departure(const struct attendance *attendance, const struct event *event)
{
    const struct seat *seat = &attendance->host->scenario->seats[event->seat];
    if (seat->command.count || !is_worth_a_line(attendance->seats[event->seat].events))
        return;
    if (strcmp(event->detail, UNKNOWN_POLICY) == 0)
        log_line("note: %s does not say what it plays, so results call its policy " UNKNOWN_POLICY,
                 seat->terms.name);
    else if (strcmp(event->detail, seat_policy_name(seat)) != 0)
        log_line("note: %s plays %s, not the scenario's %s", seat->terms.name, event->detail,
                 seat_policy_name(seat));
    else if (*event->own_settings)
        log_line("note: %s plays with settings of its own: %s", seat->terms.name,
                 event->own_settings);
}

/* The market knows what a seller plays that it has started itself, unless by a command. */
static void note_policy(struct attendance *attendance, size_t seat, const struct hello *hello,
                        nanos now)
{
    const struct host *host = attendance->host;
    const struct seat_history *history = &host->seats[seat];
    bool is_declared = is_fit_to_name(hello->policy);
    if (host->mode == RUN_LOCAL && (!host->scenario->seats[seat].command.count || !is_declared))
        return;
    char room[POLICY_HISTORY_LIMIT];
    struct event event = policy_event(
        history, is_declared ? hello->policy : UNKNOWN_POLICY,
        is_declared && text_is_utf8(hello->own_settings) ? hello->own_settings : UNKNOWN_POLICY,
        room, sizeof room);
    event.seat = seat;
    if (host_has_played_out(host) ||
        (history->policy && strcmp(history->policy, event.detail) == 0 &&
         strcmp(history->own_settings, event.own_settings) == 0))
        return;
    log_departure(attendance, &event);
    keep(attendance, event, now);
}

void attendance_hear(struct attendance *attendance, size_t seat, const struct message *message,
                     enum arrival arrival, nanos now)
{
    struct attendee *attendee = &attendance->seats[seat];
    if (message->kind != MESSAGE_GOODBYE)
        keep_arrival(attendance, seat, arrival, now);
    bool is_served = attendance->host->mode == RUN_SERVED;
    bool is_back = attendee->is_away ? is_worth_a_line(attendee->absences)
                                     : attendee->has_joined && arrival != ARRIVAL_NONE && is_served;
    attendee->has_left = message->kind == MESSAGE_GOODBYE;
    if (is_back && !attendee->has_left)
        log_line("round %lld: %s is back", open_round(attendance), name_of(attendance, seat));
    if (!attendee->has_joined &&
        (is_served || open_round(attendance) > attendance->host->first_round))
        log_line("%s has joined", name_of(attendance, seat));
    attendee->has_joined = true;
    attendee->is_away = false;
    attendee->heard_in = open_round(attendance);
    attendee->quiet_since = now;
    if (attendee->has_left && !host_has_played_out(attendance->host))
        note_absence(attendance, seat, EVENT_LEAVE, now);
    if (message->kind == MESSAGE_HELLO)
        note_policy(attendance, seat, &message->hello, now);
}

void attendance_note_failure(struct attendance *attendance, size_t seat, const char *reason)
{
    if (is_worth_a_line(++attendance->seats[seat].failures))
        log_line("%s cannot play, and says: %s", name_of(attendance, seat), reason);
}

void attendance_note_rejection(struct attendance *attendance, size_t seat,
                               const struct message *rejection)
{
    if (attendance->seats[seat].was_rejected)
        return;
    attendance->seats[seat].was_rejected = true;
    struct range range = attendance->host->scenario->seats[seat].terms.price;
    double price = rejection->rejection.price;
    log_line("round %lld: the price %.15g of %s was rejected, being %s [%.15g, %.15g]; its price "
             "stays at %g. Further rejections are only counted, in the summary",
             (long long)rejection->round, isnan(price) ? NAN : price, name_of(attendance, seat),
             isfinite(price) ? "outside its range" : "not a finite number in", range.low,
             range.high, rejection->rejection.standing_price);
}

static void check_feed(struct attendance *attendance, size_t seat)
{
    struct attendee *attendee = &attendance->seats[seat];
    enum feed feed = engine_feed(attendance->host->engine, seat);
    if (feed != (attendee->is_feed_broken ? FEED_PUBLIC : FEED_BROKEN))
        return;
    attendee->is_feed_broken = feed == FEED_BROKEN;
    attendee->feed_breaks += attendee->is_feed_broken;
    if (is_worth_a_line(attendee->feed_breaks))
        log_line("round %lld: the prices connection of %s %s", open_round(attendance),
                 name_of(attendance, seat),
                 attendee->is_feed_broken ? "is lost; its prices now go with each outcome"
                                          : "works again");
}

/* Silence only counts while the seller owes a price, and has had its time to think. */
static void check_silence(struct attendance *attendance, size_t seat, nanos now)
{
    const struct host *host = attendance->host;
    struct attendee *attendee = &attendance->seats[seat];
    if (!engine_awaits(host->engine, seat))
        attendee->quiet_since = now;
    if (attendee->has_joined && !attendee->is_away &&
        now - attendee->quiet_since >
            attendance_silence(attendance, seat) + host->scenario->seats[seat].terms.think)
        note_absence(attendance, seat, EVENT_SILENCE, now);
}

void attendance_look_around(struct attendance *attendance, nanos now)
{
    for (size_t i = 0; i < attendance->host->scenario->seat_count; i++) {
        check_feed(attendance, i);
        check_silence(attendance, i, now);
    }
}

void attendance_postpone(struct attendance *attendance, nanos by)
{
    for (size_t i = 0; i < attendance->host->scenario->seat_count; i++)
        attendance->seats[i].quiet_since += by;
}
