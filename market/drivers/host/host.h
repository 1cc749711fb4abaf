/* What the socket driver and the simulator both do around the engine: keep its rounds, fill history
 * pages and pass messages through the sellers' links. A driver supplies the transport and the time.
 */
#pragma once

#include "market/core/nature/archive.h"
#include "market/drivers/engine/engine.h"
#include "market/drivers/host/links.h"

struct transport {
    /* Neither may call back into the host. */
    void (*send)(void *context, size_t seat, const struct message *message);
    void (*publish)(void *context, const struct message *message);
    void *context;
};

struct presence {
    bool is_connected;
    bool is_late;
    struct link link; /* as it stands */
};

enum hold {
    HOLD_NONE,
    HOLD_FOR_START,
    HOLD_FOR_RESUME
};

/* What the run's events say of a seat, over all the market's restarts. */
struct seat_history {
    bool has_joined;
    const char *policy; /* as results name it; NULL until it is declared */
    const char *own_settings;
    bool was_steered;
    int64_t priced; /* the latest round that it has sent a price for, whether or not that came */
};

struct host {
    const struct scenario *scenario;
    enum run_mode mode;
    struct game game;
    struct engine *engine;
    const struct engine_output *output;
    struct links links;
    struct archive archive;
    struct round_visitor onlooker; /* optional; is shown every round, restored ones too */
    struct event_visitor listener; /* likewise for events; the owner may set it after host_init */
    struct seat_history *seats;
    enum hold hold; /* the owner may set it before host_start; the clock stands still meanwhile */
    nanos held_at;
    struct transport transport;
    int64_t first_round; /* the first that is played rather than restored */
    int64_t last_round;  /* that has been kept; -1 for none */
    int64_t dropped[DROP_CAUSE_COUNT];
    struct error failure; /* ERROR_NONE while all is well */
    double *page;
    struct arena arena;
};

/* The host must stay where it is until host_free. */
void host_init(struct host *host, const struct scenario *scenario, enum run_mode mode,
               struct archive archive, struct round_visitor onlooker);
void host_free(struct host *host);

/* Takes up the rounds that the archive already holds. */
bool host_restore(struct host *host, struct error *error);

void host_start(struct host *host, struct transport transport, nanos now);

/* The message is done with before anything is sent, so the transport may reuse its room. */
void host_receive(struct host *host, size_t seat, const struct message *message, nanos now);
void host_subscribed(struct host *host, size_t seat, nanos now);
void host_lose_seat(struct host *host, size_t seat, nanos now);

/* For steering.c: one step of the engine, with all that follows from it. */
void host_step(struct host *host, const struct engine_event *event);

static inline nanos host_time(const struct host *host, nanos now)
{
    return host->hold ? host->held_at : now;
}

/* Keeps an event, whose time and round are filled in here. */
void host_add_event(struct host *host, struct event event, nanos now);

/* As engine_postpone and engine_reset_clock, for the links too. */
void host_postpone(struct host *host, nanos by);
void host_reset_clock(struct host *host, nanos now);

/* host_wake is due at host_wake_at, and harmless sooner. */
nanos host_wake_at(const struct host *host);
void host_wake(struct host *host, nanos now);

/* Whether the last round has closed. */
bool host_has_played_out(const struct host *host);

/* Whether there is nothing left to do: the sellers have been seen off, or the run has failed. */
bool host_is_over(const struct host *host);

/* The names of the sellers being waited for, separated by commas and cut short if they are many. */
struct awaited {
    char text[400];
};

struct awaited host_awaited(const struct host *host);
