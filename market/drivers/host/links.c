#include "market/drivers/host/links.h"

#include "common/math/normal.h"
#include "common/math/vector.h"

/* A seller that floods its link loses what is past this many messages under way. */
enum {
    IN_FLIGHT_LIMIT = 16384
};

static const double LONGEST_DELAY = 1e18; /* nanoseconds, or 32 years */

static struct random_stream *open_streams(const struct scenario *scenario,
                                          enum random_purpose purpose, struct arena *arena)
{
    struct random_stream *streams = arena_new(arena, 2 * scenario->seat_count, sizeof *streams);
    for (size_t strand = 0; strand < 2 * scenario->seat_count; strand++) {
        streams[strand] =
            (struct random_stream){&scenario->seed, 1, RANDOM_UNIFORM, purpose, .strand = strand};
        random_stream_open(&streams[strand], arena);
    }
    return streams;
}

void links_init(struct links *links, const struct scenario *scenario, int64_t first_round,
                bool is_real_time, struct arena *arena)
{
    size_t n = scenario->seat_count;
    *links = (struct links){.scenario = scenario,
                            .is_real_time = is_real_time,
                            .arena = arena,
                            .is_perfect = arena_new(arena, n, sizeof(bool)),
                            .sent = arena_new(arena, 2 * n, sizeof(int64_t)),
                            .in_flight = arena_new(arena, n, sizeof(size_t)),
                            .delivered_at = arena_new(arena, n, sizeof(nanos))};
    for (size_t i = 0; i < n; i++)
        links->is_perfect[i] = link_is_perfect(&scenario->seats[i].link);
    links->losses = open_streams(scenario, RANDOM_LINK_LOSS, arena);
    links->delays = open_streams(scenario, RANDOM_LINK_DELAY, arena);
    for (size_t strand = 0; strand < 2 * n; strand++)
        links->sent[strand] = first_round << 20; /* a resumed run draws afresh */
}

nanos links_blocked_for(const struct links *links, size_t seat, double elapsed)
{
    const struct link_terms *link = &links->scenario->seats[seat].link;
    double left = link->loss == 1 ? LONGEST_DELAY : 0;
    for (size_t i = 0; i < link->outages.count; i++) {
        const struct outage *outage = &link->outages.items[i];
        double into = elapsed - (double)outage->at;
        if (into >= 0 && outage->every > 0)
            into = fmod(into, (double)outage->every);
        if (into >= 0)
            left = greatest(left, (double)outage->lasts - into);
    }
    return (nanos)left;
}

void links_postpone(struct links *links, nanos by)
{
    for (size_t i = 0; i < links->count; i++)
        clock_shift(&links->heap[i].due, by);
    for (size_t i = 0; i < links->scenario->seat_count; i++)
        clock_shift(&links->delivered_at[i], by);
}

/* In units of the link's jitter, at the quantile u. */
static double spread_at(enum jitter_shape shape, double u)
{
    switch (shape) {
    case JITTER_NORMAL:
        return normal_quantile(u);
    case JITTER_EXPONENTIAL:
        return -log(1 - u);
    case JITTER_PARETO:
        return 1 / sqrt(1 - u) - 1; /* Lomax with shape 2 */
    default:
        return 2 * u - 1;
    }
}

static bool goes_first(const struct delivery *a, const struct delivery *b)
{
    return a->due != b->due ? a->due < b->due : a->serial < b->serial;
}

static void swap(struct delivery *a, struct delivery *b)
{
    struct delivery held = *a;
    *a = *b;
    *b = held;
}

static struct series keep_series(double **to, struct series series)
{
    if (series.count == 0)
        return series;
    vector_copy(series.count, *to, series.values);
    *to += series.count;
    return (struct series){*to - series.count, series.count};
}

static void pack(struct parcel *parcel, const struct message *message, struct arena *arena)
{
    size_t demands = message->kind == MESSAGE_HISTORY ? message->history.demands.count : 0;
    size_t flags = message->sold_out ? message->prices.count / sizeof(double) + 1 : 0;
    parcel->values = arena_grow(arena, parcel->values, message->prices.count + demands + flags,
                                &parcel->value_capacity, sizeof(double));
    double *to = parcel->values;
    parcel->message = *message;
    parcel->message.prices = keep_series(&to, message->prices);
    if (demands > 0)
        parcel->message.history.demands = keep_series(&to, message->history.demands);
    if (message->sold_out)
        parcel->message.sold_out = memcpy(to, message->sold_out, message->prices.count);
}

static nanos time_spent(const struct links *links, size_t seat, nanos now)
{
    nanos beyond_thinking =
        now - links->delivered_at[seat] - links->scenario->seats[seat].terms.think;
    return links->is_real_time ? earlier(later(beyond_thinking, 0), LINK_SLACK) : 0;
}

void links_send(struct links *links, size_t seat, enum direction direction,
                const struct message *message, nanos now, double elapsed)
{
    const struct link_terms *link = &links->scenario->seats[seat].link;
    size_t strand = 2 * seat + direction;
    int64_t number = links->sent[strand]++;
    if (links_blocked_for(links, seat, elapsed) > 0 ||
        (link->loss > 0 && *random_stream_at(&links->losses[strand], number) < link->loss) ||
        (direction == TO_MARKET && links->in_flight[seat] == IN_FLIGHT_LIMIT))
        return;
    double spread = spread_at((enum jitter_shape)link->distribution,
                              *random_stream_at(&links->delays[strand], number));
    double delay = range_clamp((struct range){0, LONGEST_DELAY},
                               (double)link->latency + spread * (double)link->jitter);

    links->heap =
        arena_grow(links->arena, links->heap, links->count, &links->capacity, sizeof *links->heap);
    size_t at = links->count++;
    struct delivery *delivery = &links->heap[at];
    if (!delivery->parcel)
        delivery->parcel = arena_new(links->arena, 1, sizeof *delivery->parcel);
    nanos spent = direction == TO_MARKET ? time_spent(links, seat, now) : 0;
    delivery->due = now + later(llrint(delay) - spent, 0);
    delivery->serial = links->serial++;
    delivery->parcel->seat = seat;
    delivery->parcel->direction = direction;
    pack(delivery->parcel, message, links->arena);
    links->in_flight[seat] += direction == TO_MARKET;
    for (; at > 0 && goes_first(&links->heap[at], &links->heap[(at - 1) / 2]); at = (at - 1) / 2)
        swap(&links->heap[at], &links->heap[(at - 1) / 2]);
}

const struct parcel *links_take(struct links *links)
{
    struct delivery *heap = links->heap;
    const struct parcel *first = heap[0].parcel;
    if (first->direction == TO_MARKET)
        links->in_flight[first->seat]--;
    else
        links->delivered_at[first->seat] = heap[0].due;
    swap(&heap[0], &heap[--links->count]);
    for (size_t at = 0, child = 1; child < links->count; at = child, child = 2 * at + 1) {
        child += child + 1 < links->count && goes_first(&heap[child + 1], &heap[child]);
        if (!goes_first(&heap[child], &heap[at]))
            break;
        swap(&heap[at], &heap[child]);
    }
    return first;
}
