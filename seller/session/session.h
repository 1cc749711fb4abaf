/* The seller's core: a state machine with no socket, clock or file. A timestamped event goes in,
 * and out come the messages to send and the time to be woken. */
#pragma once

#include "common/wire/message.h"
#include "seller/file/profile.h"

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
    const char *notice; /* worth a line in the log, or NULL */
    bool is_over;
    const struct error *failure; /* why it is over, unless the run simply ended */
};

struct session;

/* The profile must outlive the session. With a patience of NEVER it never gives up. */
struct session *session_new(const struct seller_profile *seller, nanos patience, nanos now);
void session_free(struct session *session);

/* The result is valid until the next step. */
const struct session_actions *session_step(struct session *session,
                                           const struct session_event *event);

/* The first round that the seller has not learnt from. */
int64_t session_rounds_learnt(const struct session *session);
