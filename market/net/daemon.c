#include "market/net/daemon.h"

#include "common/base/log.h"
#include "market/net/server.h"

#include <stdlib.h>

#define LOOK_AROUND_EVERY (100 * MILLISECOND)
#define FIRST_REMINDER (3 * SECOND)
#define LATER_REMINDERS (15 * SECOND)

struct daemon {
    struct host *host;
    struct launcher *launcher;
    struct progress *progress;
    struct mirror *mirror;
    struct presence *presence; /* by seat, for the mirror */
    struct pump pump;
    struct server server;
    int signal_number;
    nanos look_around_at;
    int64_t round_seen;
    nanos round_seen_at;
    nanos remind_at; /* if the open round is still that one */
};

/* Says whom the market is waiting for, when a round stays open unduly long. */
static void remind(struct daemon *daemon, nanos now)
{
    const struct host *host = daemon->host;
    int64_t open_round = host->tally.now.round + 1;
    if (open_round != daemon->round_seen) {
        daemon->round_seen = open_round;
        daemon->round_seen_at = now;
        daemon->remind_at = now + FIRST_REMINDER + later(host->scenario->timing.period, 0);
    }
    if (now < daemon->remind_at || host_has_played_out(host))
        return;
    daemon->remind_at = now + LATER_REMINDERS;
    log_line("round %lld: waiting for %s (patience %s)", (long long)open_round,
             host_awaited(host).text, duration_format(host->scenario->timing.patience).text);
}

/* In lockstep nobody misses a round, so a seller is late once it has held one up for a second. */
static void show_presence(struct daemon *daemon, nanos now)
{
    const struct host *host = daemon->host;
    bool is_held_up =
        host->scenario->timing.mode == TIMING_LOCKSTEP && now - daemon->round_seen_at > SECOND;
    for (size_t i = 0; i < host->scenario->seat_count; i++)
        daemon->presence[i] = (struct presence){server_hears(&daemon->server, i, now),
                                                is_held_up && engine_awaits(host->engine, i)};
    mirror_refresh(daemon->mirror, host, daemon->presence);
}

static bool is_done(struct daemon *daemon)
{
    return daemon->signal_number || host_is_over(daemon->host) ||
           (daemon->launcher && host_has_played_out(daemon->host));
}

static nanos turn(void *context, nanos now)
{
    struct daemon *daemon = context;
    struct host *host = daemon->host;
    host_wake(host, now);
    if (host->output->phase != PHASE_GATHERING)
        progress_note(daemon->progress, host->tally.now.round, now);
    if (now >= daemon->look_around_at && !is_done(daemon)) {
        daemon->look_around_at = now + LOOK_AROUND_EVERY;
        remind(daemon, now);
        if (daemon->mirror)
            show_presence(daemon, now);
        if (daemon->launcher)
            launcher_check(daemon->launcher, &host->failure);
    }
    if (is_done(daemon))
        pump_stop(&daemon->pump);
    return earlier(host_wake_at(host), daemon->look_around_at);
}

static void interrupt(void *context, int signal_number)
{
    ((struct daemon *)context)->signal_number = signal_number;
}

/* Local sellers are told only to go, so that the market alone reports what went wrong. */
static void see_sellers_off(struct daemon *daemon)
{
    const struct host *host = daemon->host;
    if (host_has_played_out(host))
        server_dismiss(&daemon->server, GOODBYE_FINISHED, "the last round has closed");
    else if (daemon->launcher)
        server_dismiss(&daemon->server, GOODBYE_STOPPED, "the run was stopped");
    else if (host->failure.kind)
        server_dismiss(&daemon->server, GOODBYE_FAILED,
                       host->output->phase == PHASE_GAVE_UP ? host->failure.message
                                                            : "it cannot write its journal");
    else
        server_dismiss(&daemon->server, GOODBYE_PAUSED, "the market was stopped by a signal");
    if (daemon->launcher)
        launcher_wait(daemon->launcher, host_has_played_out(host) ? 10 * SECOND : SECOND / 2);
}

int daemon_run(struct host *host, const struct credentials *credentials, struct launcher *launcher,
               struct progress *progress, struct mirror *mirror)
{
    struct daemon *daemon = memory_new(1, sizeof *daemon);
    daemon->host = host;
    daemon->launcher = launcher;
    daemon->progress = progress;
    daemon->mirror = mirror;
    daemon->presence =
        arena_new(&host->arena, host->scenario->seat_count, sizeof *daemon->presence);
    daemon->round_seen = -1;
    daemon->server.logs_arrivals = !launcher;
    if (pump_open(&daemon->pump, (struct pump_owner){turn, interrupt, daemon}, &host->failure) &&
        server_open(&daemon->server, &daemon->pump, credentials, host, &host->failure) &&
        (!launcher || launcher_start(launcher, &host->failure))) {
        host_start(host, server_transport(&daemon->server), clock_now());
        host->links.is_real_time = true;
        if (!launcher)
            log_line("listening at %s and %s; waiting for %s", credentials->requests,
                     credentials->prices, host_awaited(host).text);
        pump_run(&daemon->pump);
        progress_end(progress);
        see_sellers_off(daemon);
    }
    pump_close(&daemon->pump);
    int signal_number = daemon->signal_number;
    free(daemon);
    return signal_number;
}
