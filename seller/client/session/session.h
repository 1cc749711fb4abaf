/* The seller's core: a state machine with no socket, clock or file. A timestamped event goes in,
 * and out come the messages to send and the time to be woken. */
#pragma once

#include "common/wire/message.h"
#include "seller/policies/profile.h"

enum session_event_kind {
    SESSION_CONNECTED, /* at the start, and on every new connection */
    SESSION_MESSAGE,
    SESSION_WAKE,
};

struct session_event {
    enum session_event_kind kind;
    nanos now;
    const struct message *message; /* for SESSION_MESSAGE */
};

struct session_actions {
    struct message sends[4];
    size_t send_count;
    nanos wake_at;
    nanos ready_at;     /* the part of that which is the end of thinking; NEVER if not thinking */
    const char *notice; /* worth a line in the log, or NULL */
    bool is_over;       /* not so between the runs of a study */
    const struct error *failure; /* why it is over, unless the run simply ended */
};

struct session;

struct session_config {
    nanos patience;       /* with NEVER it never gives up */
    nanos round_trip;     /* if known; it does not ask again sooner than an answer could come */
    bool notes_rejection; /* false where the market's log is this seller's too */
    /* Messages can queue up. Outside lockstep it then decides only when woken, on the newest. */
    bool reads_ahead;
    const struct hello *hello; /* the driver's, which may change it; NULL for the name alone */
};

/* The profile must outlive the session. With one that has no policy, it only says Hello. */
struct session *session_new(const struct seller_profile *seller, struct session_config config,
                            nanos now);
void session_free(struct session *session);

/* The result is valid until the next step. */
const struct session_actions *session_step(struct session *session,
                                           const struct session_event *event);

/* Moves every timer. Returns the new time to be woken. */
nanos session_postpone(struct session *session, nanos by);

/* Passes over the retries up to `now`, for a driver that knows them to be in vain. Returns the new
 * time to be woken. */
nanos session_skip_retries(struct session *session, nanos now);

/* Whether a seller is sure never to ask where things stand, if its first outcome comes within
 * `first_wait`, and all come at gaps between those two. */
bool session_never_retries(nanos first_wait, nanos shortest_gap, nanos longest_gap);

/* The first round that the seller has not learnt from. */
int64_t session_rounds_learnt(const struct session *session);
