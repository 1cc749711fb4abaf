#include "market/drivers/coordinator/tcp.h"

/* Linux waits this much longer than a round trip for an acknowledgement. */
#define TIMEOUT_MARGIN (200 * MILLISECOND)

/* The timeout doubles up to this, after which a real seller opens a new connection. */
#define LONGEST_TIMEOUT_MARGIN (5 * SECOND)

static void resend_by(struct tcp *tcp, struct packet *packet, nanos time)
{
    if (time >= packet->resend_at)
        return;
    packet->resend_at = time;
    packet->timer = deliveries_add(tcp->deliveries, (struct delivery){time, .packet = packet});
}

static void note_loss(struct tcp *tcp, struct packet *packet, struct moment_of_play time)
{
    const struct link *link = tcp->path->link;
    nanos round_trip = link_round_trip(link, time.elapsed);
    packet->timeout = earlier(later(2 * packet->timeout, round_trip + TIMEOUT_MARGIN),
                              round_trip + LONGEST_TIMEOUT_MARGIN);
    if (!packet->is_unnoticed) {
        struct packet **list = &tcp->unnoticed[packet - packet->queued_message->packets];
        packet->next_unnoticed = *list;
        packet->is_unnoticed = true;
        *list = packet;
    }
    /* Timeouts within a long outage change nothing, and a month has too many of them. */
    nanos blocked_for = link_blocked_for(link, tcp->path->direction, time.elapsed);
    if (blocked_for < LONGEST_DELAY)
        resend_by(tcp, packet,
                  time.now + later(packet->timeout, blocked_for - LONGEST_TIMEOUT_MARGIN));
}

/* Its acknowledgement will show the sender which packets before it are missing. */
static void note_arrival(struct tcp *tcp, struct packet *packet, struct moment_of_play time)
{
    struct packet **list = &tcp->unnoticed[packet - packet->queued_message->packets];
    for (; *list; *list = (*list)->next_unnoticed) {
        (*list)->is_unnoticed = false;
        if (*list != packet)
            resend_by(tcp, *list, time.now + link_round_trip(tcp->path->link, time.elapsed));
    }
}

static void transmit(struct tcp *tcp, struct packet *packet, nanos spent,
                     struct moment_of_play time)
{
    nanos delay = path_transmit(tcp->path, time.elapsed);
    packet->resend_at = NEVER;
    packet->timer = 0;
    packet->arrives_at = delay == NEVER ? NEVER : time.now + later(delay - spent, 0);
    (delay == NEVER ? note_loss : note_arrival)(tcp, packet, time);
}

static void deliver_in_order(struct tcp *tcp)
{
    for (struct queued_message *queued_message = tcp->first; queued_message;
         queued_message = tcp->first) {
        nanos due = later(queued_message->not_before, tcp->delivered_by);
        for (size_t i = 0; i < queued_message->packet_count; i++)
            due = later(due, queued_message->packets[i].arrives_at);
        if (due == NEVER)
            return;
        if (queued_message->packet_count > 0)
            tcp->delivered_by = due;
        tcp->first = queued_message->next;
        deliveries_add(tcp->deliveries, (struct delivery){due, .queued_message = queued_message});
    }
}

void tcp_send(struct tcp *tcp, struct queued_message *queued_message, size_t streams, nanos spent,
              struct moment_of_play time)
{
    queued_message->packet_count = streams;
    queued_message->not_before =
        time.now + (streams ? 0 : link_round_trip(tcp->path->link, time.elapsed) / 2);
    for (size_t i = 0; i < streams; i++) {
        queued_message->packets[i] = (struct packet){.queued_message = queued_message};
        transmit(tcp, &queued_message->packets[i], spent, time);
    }
    *(tcp->first ? &tcp->last->next : &tcp->first) = queued_message;
    tcp->last = queued_message;
    deliver_in_order(tcp);
}

void tcp_resend(struct tcp *tcp, const struct delivery *timer, struct moment_of_play time)
{
    if (timer->packet->timer != timer->serial)
        return;
    transmit(tcp, timer->packet, 0, time);
    deliver_in_order(tcp);
}

void tcp_reconsider(struct tcp *tcp, nanos now)
{
    for (size_t i = 0; i < COUNT_OF(tcp->unnoticed); i++) {
        for (struct packet *lost = tcp->unnoticed[i]; lost; lost = lost->next_unnoticed)
            resend_by(tcp, lost, now + lost->timeout);
    }
}

void tcp_postpone(struct tcp *tcp, nanos by)
{
    clock_shift(&tcp->delivered_by, by);
    for (struct queued_message *queued_message = tcp->first; queued_message;
         queued_message = queued_message->next) {
        clock_shift(&queued_message->not_before, by);
        for (size_t i = 0; i < queued_message->packet_count; i++) {
            clock_shift(&queued_message->packets[i].arrives_at, by);
            clock_shift(&queued_message->packets[i].resend_at, by);
        }
    }
}
