#include "market/drivers/coordinator/links.h"

static void note_use(struct seat_link *own)
{
    own->is_idle =
        own->in_flight[TO_MARKET] + own->in_flight[TO_SELLER] == 0 && link_is_perfect(&own->link);
}

void links_init(struct links *links, const struct scenario *scenario, bool is_real_time,
                struct arena *arena)
{
    *links = (struct links){scenario, arena_new(arena, scenario->seat_count, sizeof *links->seats),
                            is_real_time, .deliveries = {.arena = arena}};
    for (size_t i = 0; i < scenario->seat_count; i++) {
        struct seat_link *own = &links->seats[i];
        own->link = scenario->seats[i].link;
        own->priced = -1;
        for (size_t way = 0; way < DIRECTION_COUNT; way++)
            own->tcp[way] =
                (struct tcp){&own->paths[way], &links->deliveries, .delivered_by = LONG_AGO};
        note_use(own);
    }
}

void links_start(struct links *links, int64_t first_round)
{
    for (size_t i = 0; i < links->scenario->seat_count; i++) {
        struct seat_link *own = &links->seats[i];
        for (enum direction way = 0; way < DIRECTION_COUNT; way++)
            path_init(&own->paths[way], &own->link, &links->scenario->seed, i, way, first_round,
                      links->deliveries.arena);
    }
}

static void set_link(struct seat_link *own, struct link link, nanos now)
{
    own->link = link;
    note_use(own);
    for (size_t way = 0; way < DIRECTION_COUNT; way++)
        tcp_reconsider(&own->tcp[way], now);
}

/* A drift covers equal parts of the way in each of its rounds, as one of demand does. */
const struct link_config *links_follow(struct links *links, size_t seat, int64_t round, nanos now)
{
    struct seat_link *own = &links->seats[seat];
    const struct changes *changes = &links->scenario->seats[seat].changes;
    if (own->next_change == changes->link_count || round < changes->links[own->next_change].at)
        return NULL;
    const struct change *change = &changes->links[own->next_change];
    if (round == change->at)
        own->before_change = own->link;
    struct link target = link_changed(own->before_change, change->link);
    double share = (double)(round - change->at + 1) / (double)(change_end(change) - change->at + 1);
    set_link(own, link_between(&own->before_change, &target, share), now);
    own->next_change += round == change_end(change);
    return round == change->at ? change->link : NULL;
}

/* What is under way keeps its order, so the model stays. */
static struct link steered(struct link link, const struct link_config *keys)
{
    struct link none = PERFECT_LINK;
    none.model = link.model;
    return keys ? link_changed(link, keys) : none;
}

bool links_steer(struct links *links, size_t seat, const struct link_config *keys, nanos now)
{
    struct seat_link *own = &links->seats[seat];
    own->before_change = steered(own->before_change, keys);
    set_link(own, steered(own->link, keys), now);
    return !link_is_perfect(&own->link) ||
           own->next_change < links->scenario->seats[seat].changes.link_count;
}

nanos links_blocked_for(const struct links *links, size_t seat, double elapsed)
{
    const struct link *link = &links->seats[seat].link;
    return later(link_blocked_for(link, TO_MARKET, elapsed),
                 link_blocked_for(link, TO_SELLER, elapsed));
}

void links_postpone(struct links *links, nanos by)
{
    for (size_t i = 0; i < links->deliveries.count; i++)
        clock_shift(&links->deliveries.heap[i].due, by);
    for (size_t i = 0; i < links->scenario->seat_count; i++) {
        clock_shift(&links->seats[i].delivered_at, by);
        for (size_t way = 0; way < DIRECTION_COUNT; way++)
            tcp_postpone(&links->seats[i].tcp[way], by);
    }
}

static nanos time_spent(const struct links *links, size_t seat, nanos now)
{
    nanos beyond_thinking =
        now - links->seats[seat].delivered_at - links->scenario->seats[seat].config.think;
    return links->is_real_time ? earlier(later(beyond_thinking, 0), LINK_SLACK) : 0;
}

/* What a waiting seller repeats or asks for takes no stream, so that its timers cannot alter the
 * game. */
static size_t streams_of(struct links *links, size_t seat, const struct message *message)
{
    struct seat_link *own = &links->seats[seat];
    if (message->kind == MESSAGE_OUTCOME)
        return links_streams_to_seller(&links->scenario->seats[seat]);
    if (message->kind != MESSAGE_PRICE || message->round <= own->priced)
        return 0;
    own->priced = message->round;
    return 1;
}

void links_send(struct links *links, size_t seat, enum direction direction,
                const struct message *message, struct moment_of_play time)
{
    struct seat_link *own = &links->seats[seat];
    bool is_tcp = own->link.model == LINK_TCP;
    nanos spent = direction == TO_MARKET ? time_spent(links, seat, time.now) : 0;
    nanos delay = is_tcp ? 0 : path_transmit(&own->paths[direction], time.elapsed);
    size_t streams = is_tcp ? streams_of(links, seat, message) : 1;
    bool is_held_up = direction == TO_MARKET || own->tcp[direction].first;
    if (delay == NEVER || (is_held_up && own->in_flight[direction] >= IN_FLIGHT_LIMIT) ||
        (streams == 0 && links_blocked_for(links, seat, time.elapsed) > 0))
        return;
    struct queued_message *queued_message =
        queued_message_new(&links->deliveries, seat, direction, message);
    own->in_flight[direction]++;
    if (is_tcp)
        tcp_send(&own->tcp[direction], queued_message, streams, spent, time);
    else
        deliveries_add(&links->deliveries, (struct delivery){time.now + later(delay - spent, 0),
                                                             .queued_message = queued_message});
}

const struct queued_message *links_take(struct links *links, struct moment_of_play time)
{
    if (links->last_taken)
        queued_message_release(&links->deliveries, links->last_taken);
    struct delivery first = deliveries_take(&links->deliveries);
    const struct queued_message *queued_message =
        first.packet ? first.packet->queued_message : first.queued_message;
    struct seat_link *own = &links->seats[queued_message->seat];
    links->last_taken = first.queued_message;
    if (first.packet) {
        tcp_resend(&own->tcp[queued_message->direction], &first, time);
        return NULL;
    }
    own->in_flight[queued_message->direction]--;
    if (queued_message->direction == TO_SELLER)
        own->delivered_at = first.due;
    note_use(own);
    return queued_message;
}
