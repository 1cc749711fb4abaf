/* Each seller's `link`, played out inside the market: it delays or loses the messages of the game.
 * Hellos, pings, statuses, rejections and goodbyes pass untouched, so that even a seller whose link
 * loses everything can join and leave. Like the engine, this holds no socket or clock. */
#pragma once

#include "market/core/scenario/scenario.h"
#include "market/drivers/coordinator/tcp.h"

/* Timers, sockets and the seller's arithmetic take time of their own. Up to this much of it, on
 * each round trip, counts towards the link's delay instead of adding to it. */
#define LINK_SLACK (2 * MILLISECOND)

/* A seller that floods its link, or is cut off for long, loses what is past this many messages
 * under way, and catches up later. */
enum {
    IN_FLIGHT_LIMIT = 16384
};

struct seat_link {
    struct link link; /* as it stands */
    bool is_idle;     /* it is perfect, and nothing is under way that a message could overtake */
    struct link before_change;
    size_t next_change; /* of the seat's, the first that is not complete */
    struct path paths[DIRECTION_COUNT];
    struct tcp tcp[DIRECTION_COUNT];
    size_t in_flight[DIRECTION_COUNT];
    int64_t priced;     /* the latest round whose price has been sent */
    nanos delivered_at; /* when the last message for the seller was due */
};

struct links {
    const struct scenario *scenario;
    struct seat_link *seats;
    bool is_real_time; /* the driver's own messages take time */
    struct deliveries deliveries;
    struct queued_message *last_taken;
};

void links_init(struct links *links, const struct scenario *scenario, bool is_real_time,
                struct arena *arena);

/* Before the first message. */
void links_start(struct links *links, int64_t first_round);

/* Makes the scenario's changes for a round that opens. Rounds come in order. Returns the change of
 * that seat that begins with the round, or NULL. */
const struct link_config *links_follow(struct links *links, size_t seat, int64_t round, nanos now);

/* Changes those keys of the seat's link as it stands, or for NULL takes the link away. Returns
 * whether the seat has a link now, or is still to get one from the scenario. */
bool links_steer(struct links *links, size_t seat, const struct link_config *keys, nanos now);

/* Whether the message goes through the link, rather than straight to its end. */
static inline bool links_carry(const struct links *links, size_t seat,
                               const struct message *message)
{
    return !links->seats[seat].is_idle &&
           (message->kind == MESSAGE_PRICE || message->kind == MESSAGE_OUTCOME ||
            message->kind == MESSAGE_CATCH_UP || message->kind == MESSAGE_HISTORY);
}

/* On real hosts the prices and the demand come on two connections, unless the prices lag. */
static inline size_t links_streams_to_seller(const struct seat *seat)
{
    return seat->price_lag == 0 ? 2 : 1;
}

/* Whether anything that was sent to the seller now would have to wait behind other messages. */
static inline bool links_have_queue(const struct links *links, size_t seat)
{
    return links->seats[seat].link.model == LINK_TCP && links->seats[seat].in_flight[TO_SELLER] > 0;
}

/* For how long from `elapsed`, the nanoseconds since play began, no answer can get through. */
nanos links_blocked_for(const struct links *links, size_t seat, double elapsed);

void links_postpone(struct links *links, nanos by);

/* Copies the message in, unless it is lost. */
void links_send(struct links *links, size_t seat, enum direction direction,
                const struct message *message, struct moment_of_play time);

static inline nanos links_next_due(const struct links *links)
{
    return links->deliveries.count ? links->deliveries.heap[0].due : NEVER;
}

/* Does what is due first. If that is to deliver a message, it is valid until the next take. */
const struct queued_message *links_take(struct links *links, struct moment_of_play time);
