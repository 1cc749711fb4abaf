/* What the socket driver and the simulator both do around the engine: keep its rounds, fill history
 * pages and pass messages through the sellers' links. A driver supplies the transport and the time.
 */
#pragma once

#include "market/core/nature/archive.h"
#include "market/drivers/coordinator/links.h"
#include "market/drivers/engine/engine.h"

struct transport {
    /* Neither may call back into the coordinator. */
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

struct coordinator {
    const struct scenario *scenario;
    enum run_mode mode;
    struct game game;
    struct engine *engine;
    const struct engine_output *output;
    struct links links;
    struct archive archive;
    struct round_visitor observer; /* optional; is shown every round, restored ones too */
    struct event_visitor
        listener; /* likewise for events; the owner may set it after coordinator_init */
    struct seat_history *seats;
    enum hold
        hold; /* the owner may set it before coordinator_start; the clock stands still meanwhile */
    nanos held_at;
    struct transport transport;
    int64_t first_round; /* the first that is played rather than restored */
    int64_t last_round;  /* that has been kept; -1 for none */
    int64_t dropped[DROP_CAUSE_COUNT];
    struct error failure; /* ERROR_NONE while all is well */
    double *page;
    struct arena arena;
};

/* The coordinator must stay where it is until coordinator_free. */
void coordinator_init(struct coordinator *coordinator, const struct scenario *scenario,
                      enum run_mode mode, struct archive archive, struct round_visitor observer);
void coordinator_free(struct coordinator *coordinator);

/* Restores the rounds that the archive already holds. */
bool coordinator_restore(struct coordinator *coordinator, struct error *error);

void coordinator_start(struct coordinator *coordinator, struct transport transport, nanos now);

/* The message is done with before anything is sent, so the transport may reuse its room. */
void coordinator_receive(struct coordinator *coordinator, size_t seat,
                         const struct message *message, nanos now);
void coordinator_subscribed(struct coordinator *coordinator, size_t seat, nanos now);
void coordinator_lose_seat(struct coordinator *coordinator, size_t seat, nanos now);

/* For steering.c: one step of the engine, with all that follows from it. */
void coordinator_step(struct coordinator *coordinator, const struct engine_event *event);

static inline nanos coordinator_time(const struct coordinator *coordinator, nanos now)
{
    return coordinator->hold ? coordinator->held_at : now;
}

/* Keeps an event, whose time and round are filled in here. */
void coordinator_add_event(struct coordinator *coordinator, struct event event, nanos now);

/* As engine_postpone and engine_reset_clock, for the links too. */
void coordinator_postpone(struct coordinator *coordinator, nanos by);
void coordinator_reset_clock(struct coordinator *coordinator, nanos now);

/* coordinator_wake is due at coordinator_wake_at, and harmless sooner. */
nanos coordinator_wake_at(const struct coordinator *coordinator);
void coordinator_wake(struct coordinator *coordinator, nanos now);

/* Whether the last round has closed. */
bool coordinator_has_played_out(const struct coordinator *coordinator);

/* Whether there is nothing left to do: the sellers have been seen off, or the run has failed. */
bool coordinator_is_over(const struct coordinator *coordinator);

/* The names of the sellers being waited for, separated by commas and cut short if they are many. */
struct awaited {
    char text[400];
};

struct awaited coordinator_awaited(const struct coordinator *coordinator);
