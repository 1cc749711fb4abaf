#include "market/drivers/host/links.h"

#include "common/math/normal.h"
#include "common/math/vector.h"

#include <stdlib.h>

/* A seller that floods its link loses what is past this many messages under way. */
enum {
    IN_FLIGHT_LIMIT = 16384
};

static const double LONGEST_DELAY = 1e18; /* nanoseconds, or 32 years */

void links_init(struct links *links, const struct scenario *scenario, int64_t first_round,
                bool is_real_time, struct arena *arena)
{
    size_t n = scenario->seat_count;
    *links = (struct links){.scenario = scenario,
                            .is_real_time = is_real_time,
                            .is_perfect = arena_new(arena, n, sizeof(bool)),
                            .sent = arena_new(arena, 2 * n, sizeof(int64_t)),
                            .in_flight = arena_new(arena, n, sizeof(size_t)),
                            .delivered_at = arena_new(arena, n, sizeof(nanos))};
    for (size_t i = 0; i < n; i++)
        links->is_perfect[i] = link_is_perfect(&scenario->seats[i].link);
    for (size_t lane = 0; lane < 2 * n; lane++)
        links->sent[lane] = first_round << 20; /* a resumed run draws afresh */
}

void links_free(struct links *links)
{
    for (size_t i = 0; i < links->capacity; i++)
        free(links->heap[i].values);
    free(links->heap);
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

static bool goes_first(const struct parcel *a, const struct parcel *b)
{
    return a->due != b->due ? a->due < b->due : a->serial < b->serial;
}

static void swap(struct parcel *a, struct parcel *b)
{
    struct parcel held = *a;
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

static void pack(struct parcel *parcel, const struct message *message)
{
    size_t demands = message->kind == MESSAGE_HISTORY ? message->history.demands.count : 0;
    parcel->values = memory_grow(parcel->values, message->prices.count + demands,
                                 &parcel->value_capacity, sizeof(double));
    double *to = parcel->values;
    parcel->message = *message;
    parcel->message.prices = keep_series(&to, message->prices);
    if (demands > 0)
        parcel->message.history.demands = keep_series(&to, message->history.demands);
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
    struct seed seed = links->scenario->seed;
    size_t lane = 2 * seat + direction;
    int64_t number = links->sent[lane]++;
    if (links_blocked_for(links, seat, elapsed) > 0 ||
        random_uniform(seed, RANDOM_LINK_LOSS, lane, number) < link->loss ||
        (direction == TO_MARKET && links->in_flight[seat] == IN_FLIGHT_LIMIT))
        return;
    double spread = spread_at((enum jitter_shape)link->distribution,
                              random_uniform(seed, RANDOM_LINK_DELAY, lane, number));
    double delay = range_clamp((struct range){0, LONGEST_DELAY},
                               (double)link->latency + spread * (double)link->jitter);

    size_t old_capacity = links->capacity;
    links->heap = memory_grow(links->heap, links->count, &links->capacity, sizeof *links->heap);
    memset(links->heap + old_capacity, 0, (links->capacity - old_capacity) * sizeof *links->heap);
    size_t at = links->count++;
    struct parcel *parcel = &links->heap[at];
    parcel->due =
        now +
        later(llround(delay) - (direction == TO_MARKET ? time_spent(links, seat, now) : 0), 0);
    parcel->serial = links->serial++;
    parcel->seat = seat;
    parcel->direction = direction;
    pack(parcel, message);
    links->in_flight[seat] += direction == TO_MARKET;
    for (; at > 0 && goes_first(&links->heap[at], &links->heap[(at - 1) / 2]); at = (at - 1) / 2)
        swap(&links->heap[at], &links->heap[(at - 1) / 2]);
}

struct parcel links_take(struct links *links)
{
    struct parcel *heap = links->heap;
    struct parcel first = heap[0];
    if (first.direction == TO_MARKET)
        links->in_flight[first.seat]--;
    else
        links->delivered_at[first.seat] = first.due;
    swap(&heap[0], &heap[--links->count]);
    for (size_t at = 0, child = 1; child < links->count; at = child, child = 2 * at + 1) {
        child += child + 1 < links->count && goes_first(&heap[child + 1], &heap[child]);
        if (!goes_first(&heap[child], &heap[at]))
            break;
        swap(&heap[at], &heap[child]);
    }
    return first;
}
