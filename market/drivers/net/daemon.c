#include "market/drivers/net/daemon.h"

#include "common/program/log.h"
#include "market/drivers/coordinator/steering.h"
#include "market/drivers/net/listening.h"
#include "market/drivers/net/server.h"

#include <stdio.h>
#include <stdlib.h>

#define LOOK_AROUND_EVERY (100 * MILLISECOND)
#define LOOK_FOR_EXITS_EVERY (2 * MILLISECOND)
#define FIRST_REMINDER (3 * SECOND)
#define LATER_REMINDERS (15 * SECOND)
#define CLOCK_IS_JUDGED_AFTER (3e9)
#define PLAINLY_SLOW 1.1

struct daemon {
    struct coordinator *coordinator;
    struct launcher *launcher;
    struct progress *progress;
    struct presence_watcher watcher;
    struct presence *presence; /* by seat */
    struct pump pump;
    struct server server;
    int signal_number;
    bool is_closing; /* play is over, and local sellers are being seen off */
    bool has_begun;
    bool has_warned_of_connections;
    bool has_warned_of_clock;
    nanos look_around_at;
    int64_t round_seen;
    nanos round_seen_at;
    nanos remind_at; /* if the open round is still that one */
};

/* Says whom the market is waiting for, when a round stays open unduly long. */
static void remind(struct daemon *daemon, nanos now)
{
    const struct coordinator *coordinator = daemon->coordinator;
    int64_t open_round = coordinator->last_round + 1;
    if (open_round != daemon->round_seen || coordinator->hold) {
        daemon->round_seen = open_round;
        daemon->round_seen_at = now;
        daemon->remind_at = now + FIRST_REMINDER + later(coordinator->scenario->timing.period, 0);
    }
    if (now < daemon->remind_at || coordinator_has_played_out(coordinator) ||
        !*coordinator_awaited(coordinator).text)
        return;
    daemon->remind_at = now + LATER_REMINDERS;
    log_line("round %lld: waiting for %s (patience %s)", (long long)open_round,
             coordinator_awaited(coordinator).text,
             duration_format(coordinator->scenario->timing.patience).text);
}

/* In lockstep nobody misses a round, so a seller is late once it has held one up for a second. */
static void show_presence(struct daemon *daemon, nanos now)
{
    const struct coordinator *coordinator = daemon->coordinator;
    bool is_held_up = coordinator->scenario->timing.mode == TIMING_LOCKSTEP &&
                      now - daemon->round_seen_at > SECOND;
    for (size_t i = 0; i < coordinator->scenario->seat_count; i++)
        daemon->presence[i] =
            (struct presence){.is_connected = server_hears(&daemon->server, i, now),
                              is_held_up && engine_awaits(coordinator->engine, i)};
    daemon->watcher.watch(daemon->watcher.context, daemon->presence);
}

static bool is_done(struct daemon *daemon)
{
    return daemon->signal_number || coordinator_is_over(daemon->coordinator) ||
           (daemon->coordinator->mode == RUN_LOCAL &&
            coordinator_has_played_out(daemon->coordinator));
}

static void name_absentees(struct daemon *daemon)
{
    const struct scenario *scenario = daemon->coordinator->scenario;
    daemon->has_begun = true;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (!daemon->server.connections.seats[i].has_joined)
            log_line("playing without %s, at its standing price; it may still join",
                     scenario->names.items[i]);
    }
}

static void watch_children(struct daemon *daemon, nanos now)
{
    struct coordinator *coordinator = daemon->coordinator;
    launcher_check(daemon->launcher, now, &coordinator->failure);
    for (size_t i = 0; i < coordinator->scenario->seat_count; i++) {
        if (daemon->launcher->children[i].is_gone && coordinator->output->phase == PHASE_GATHERING)
            coordinator_lose_seat(coordinator, i, now);
    }
}

/* It is said as soon as it is plain, so that nobody waits for a run of the wrong pace. */
static void watch_clock(struct daemon *daemon)
{
    const struct coordinator *coordinator = daemon->coordinator;
    const struct timing *timing = &coordinator->scenario->timing;
    double elapsed = coordinator->game.record.time;
    double ratio = timing_clock_ratio(timing, elapsed, coordinator->last_round + 1);
    if (daemon->has_warned_of_clock || elapsed < CLOCK_IS_JUDGED_AFTER || !(ratio > PLAINLY_SLOW))
        return;
    daemon->has_warned_of_clock = true;
    log_line(
        "warning: the market is not keeping its clock: so far a round has taken %.3g times the "
        "period of %s",
        ratio, duration_format(timing->period).text);
}

static void look_around(struct daemon *daemon, nanos now)
{
    daemon->look_around_at = now + LOOK_AROUND_EVERY;
    connection_log_look_around(&daemon->server.connections, now);
    remind(daemon, now);
    watch_clock(daemon);
    show_presence(daemon, now);
    if (daemon->coordinator->mode == RUN_LOCAL)
        watch_children(daemon, now);
}

/* A seller that played to the end, or has understood that the run is over, may be saving. */
static nanos wait_for_exits(struct daemon *daemon, nanos now)
{
    bool is_any_left = false;
    for (size_t i = 0; i < daemon->coordinator->scenario->seat_count; i++) {
        const struct attendee *seller = &daemon->server.connections.seats[i];
        bool played_to_the_end = coordinator_has_played_out(daemon->coordinator) &&
                                 seller->has_joined && !seller->is_away;
        is_any_left |=
            launcher_see_off(daemon->launcher, i, played_to_the_end || seller->has_left, now);
    }
    if (!is_any_left)
        pump_stop(&daemon->pump);
    return now + LOOK_FOR_EXITS_EVERY;
}

static nanos turn(void *context, nanos now)
{
    struct daemon *daemon = context;
    struct coordinator *coordinator = daemon->coordinator;
    if (daemon->is_closing)
        return wait_for_exits(daemon, now);
    coordinator_wake(coordinator, now);
    if (coordinator->output->phase == PHASE_PLAYING && !daemon->has_begun)
        name_absentees(daemon);
    if (coordinator->output->phase != PHASE_GATHERING)
        progress_note(daemon->progress, coordinator->last_round, now);
    if (!daemon->has_warned_of_connections && listening_has_turned_away()) {
        daemon->has_warned_of_connections = true;
        log_line("refusing new connections while too many are open; a seller may be leaking them");
    }
    if (now >= daemon->look_around_at && !is_done(daemon))
        look_around(daemon, now);
    if (is_done(daemon))
        pump_stop(&daemon->pump);
    return earlier(coordinator_wake_at(coordinator), daemon->look_around_at);
}

static void interrupt(void *context, int signal_number)
{
    struct daemon *daemon = context;
    daemon->signal_number = signal_number;
    if (daemon->is_closing)
        daemon->launcher->is_hurried = true;
}

static void note_pause(struct daemon *daemon, const char *detail, nanos now)
{
    struct coordinator *coordinator = daemon->coordinator;
    if (coordinator->output->phase == PHASE_PLAYING && !daemon->is_closing && !coordinator->hold)
        coordinator_add_event(
            coordinator, (struct event){EVENT_PAUSE, .seat = THE_MARKET, .detail = detail}, now);
}

static void stalled(void *context, nanos duration)
{
    struct daemon *daemon = context;
    coordinator_postpone(daemon->coordinator, duration);
    server_postpone(&daemon->server, duration);
    daemon->round_seen_at += duration;
    daemon->remind_at += duration;
    if (daemon->coordinator->mode == RUN_LOCAL)
        daemon->launcher->dismissed_at += duration;
    if (duration < SECOND)
        return;
    char detail[64];
    snprintf(detail, sizeof detail, "held up for %.1f s", to_seconds(duration));
    log_line("the market was %s, which counts against no seller", detail);
    note_pause(daemon, detail, daemon->pump.read_at - duration);
}

/* Local sellers are told only to go, so that the market alone reports what went wrong. */
static void see_sellers_off(struct daemon *daemon)
{
    const struct coordinator *coordinator = daemon->coordinator;
    connection_log_look_around(&daemon->server.connections, pump_now(&daemon->pump));
    if (daemon->signal_number)
        note_pause(daemon, "stopped by a signal", pump_now(&daemon->pump));
    if (coordinator_has_played_out(coordinator))
        server_dismiss(&daemon->server, GOODBYE_FINISHED, "the last round has closed");
    else if (daemon->coordinator->mode == RUN_LOCAL)
        server_dismiss(&daemon->server, GOODBYE_STOPPED, "the run was stopped");
    else if (coordinator->failure.kind)
        server_dismiss(&daemon->server, GOODBYE_FAILED,
                       coordinator->output->phase == PHASE_GAVE_UP ? coordinator->failure.message
                       : coordinator->game.nature.failure ? "its model of demand has failed"
                                                          : "it cannot write its journal");
    else
        server_dismiss(&daemon->server, GOODBYE_PAUSED, "the market was stopped by a signal");
    if (coordinator->mode != RUN_LOCAL)
        return;
    launcher_dismiss(daemon->launcher, coordinator_has_played_out(coordinator),
                     pump_now(&daemon->pump));
    daemon->is_closing = true;
    pump_run(&daemon->pump);
}

/* A lockstep run cannot finish over a link that was steered to carry nothing, and its results do
 * not depend on links. So such a link is taken away when there is no other way on. */
static void mend_cuts(struct coordinator *coordinator, const char *why)
{
    bool has_given_up = coordinator->output->phase == PHASE_GAVE_UP;
    for (size_t i = 0; coordinator->scenario->timing.mode == TIMING_LOCKSTEP &&
                       i < coordinator->scenario->seat_count;
         i++) {
        bool is_in_the_way = has_given_up
                                 ? engine_awaits(coordinator->engine, i)
                                 : links_blocked_for(&coordinator->links, i, 0) >= LONGEST_DELAY;
        if (!coordinator->seats[i].was_steered || !is_in_the_way ||
            link_is_perfect(&coordinator->links.seats[i].link))
            continue;
        log_line("the link of %s is taken away so that the run can go on, since %s",
                 coordinator->scenario->names.items[i], why);
        steering_set_link(coordinator, i, "null", clock_now());
    }
}

int daemon_run(struct coordinator *coordinator, const struct daemon_config *config)
{
    const struct credentials *credentials = config->credentials;
    struct daemon *daemon = memory_new(1, sizeof *daemon);
    daemon->coordinator = coordinator;
    daemon->launcher = config->launcher;
    daemon->progress = config->progress;
    daemon->watcher = config->watcher;
    daemon->presence =
        arena_new(&coordinator->arena, coordinator->scenario->seat_count, sizeof *daemon->presence);
    daemon->round_seen = -1;
    server_init(&daemon->server, coordinator, credentials, config->place);
    if (pump_open(&daemon->pump, (struct pump_owner){turn, interrupt, stalled, daemon},
                  &coordinator->failure) &&
        server_open(&daemon->server, &daemon->pump, credentials, &coordinator->failure) &&
        (coordinator->mode != RUN_LOCAL ||
         launcher_start(daemon->launcher, &coordinator->failure))) {
        coordinator_start(coordinator, server_transport(&daemon->server), clock_now());
        if (coordinator->mode == RUN_SERVED)
            log_line("listening at %s and %s; waiting for %s", credentials->requests,
                     credentials->prices, coordinator_awaited(coordinator).text);
        if (!config->is_steerable)
            mend_cuts(coordinator, "nobody can mend its cut without --control");
        if (coordinator->hold)
            log_line("holding play until it is started from the live view");
        pump_run(&daemon->pump);
        progress_end(daemon->progress);
        if (coordinator->output->phase == PHASE_GAVE_UP)
            mend_cuts(coordinator, "it held the round up");
        see_sellers_off(daemon);
    }
    pump_close(&daemon->pump);
    int signal_number = daemon->signal_number;
    free(daemon);
    return signal_number;
}
