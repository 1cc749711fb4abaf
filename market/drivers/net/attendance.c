#include "market/drivers/net/attendance.h"

#include "common/program/log.h"

#include <math.h>

enum {
    ALWAYS_LOGGED = 10
};

void attendance_init(struct attendance *attendance, const struct host *host, struct arena *arena)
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

static void note_absence(struct attendance *attendance, size_t seat, const char *how)
{
    struct attendee *attendee = &attendance->seats[seat];
    attendee->is_away = true;
    if (!is_worth_a_line(++attendee->absences))
        return;
    bool plays_on = attendance->host->scenario->timing.mode != TIMING_LOCKSTEP;
    log_line("round %lld: %s %s%s", open_round(attendance), name_of(attendance, seat), how,
             plays_on ? "; its standing price holds" : "");
    if (attendee->absences >= ALWAYS_LOGGED)
        log_line("%s has been away %lld times; not every further time is logged",
                 name_of(attendance, seat), (long long)attendee->absences);
}

void attendance_hear(struct attendance *attendance, size_t seat, const struct message *message,
                     bool is_new_connection, nanos now)
{
    struct attendee *attendee = &attendance->seats[seat];
    bool is_served = attendance->host->mode == RUN_SERVED;
    bool is_back = attendee->is_away ? is_worth_a_line(attendee->absences)
                                     : attendee->has_joined && is_new_connection && is_served;
    attendee->has_left = message->kind == MESSAGE_GOODBYE;
    if (is_back && !attendee->has_left)
        log_line("round %lld: %s is back", open_round(attendance), name_of(attendance, seat));
    if (!attendee->has_joined &&
        (is_served || open_round(attendance) > attendance->host->first_round))
        log_line("%s has joined", name_of(attendance, seat));
    attendee->has_joined = true;
    attendee->is_away = false;
    attendee->quiet_since = now;
    if (attendee->has_left && !host_has_played_out(attendance->host))
        note_absence(attendance, seat, "has left");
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
        now - attendee->quiet_since > SILENCE + host->scenario->seats[seat].terms.think)
        note_absence(attendance, seat, "has gone silent");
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
