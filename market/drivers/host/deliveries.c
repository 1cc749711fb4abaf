#include "market/drivers/host/deliveries.h"

#include "common/math/vector.h"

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
    size_t signals =
        message->public_signals.count + message->own_signals.count + message->next_signals.count;
    parcel->values = arena_grow(arena, parcel->values, message->prices.count + demands + signals,
                                &parcel->value_capacity, sizeof(double));
    double *to = parcel->values;
    parcel->message = *message;
    parcel->message.prices = keep_series(&to, message->prices);
    if (demands > 0)
        parcel->message.history.demands = keep_series(&to, message->history.demands);
    parcel->message.public_signals = keep_series(&to, message->public_signals);
    parcel->message.own_signals = keep_series(&to, message->own_signals);
    parcel->message.next_signals = keep_series(&to, message->next_signals);
}

struct parcel *parcel_new(struct deliveries *deliveries, size_t seat, enum direction direction,
                          const struct message *message)
{
    struct parcel *parcel =
        deliveries->spare ? deliveries->spare : arena_new(deliveries->arena, 1, sizeof *parcel);
    deliveries->spare = parcel->next;
    parcel->next = NULL;
    parcel->seat = seat;
    parcel->direction = direction;
    pack(parcel, message, deliveries->arena);
    return parcel;
}

void parcel_release(struct deliveries *deliveries, struct parcel *parcel)
{
    parcel->next = deliveries->spare;
    deliveries->spare = parcel;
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

uint64_t deliveries_add(struct deliveries *deliveries, struct delivery delivery)
{
    struct delivery *heap = deliveries->heap =
        arena_grow(deliveries->arena, deliveries->heap, deliveries->count, &deliveries->capacity,
                   sizeof *heap);
    size_t at = deliveries->count++;
    delivery.serial = ++deliveries->serial;
    for (heap[at] = delivery; at > 0 && goes_first(&heap[at], &heap[(at - 1) / 2]);
         at = (at - 1) / 2)
        swap(&heap[at], &heap[(at - 1) / 2]);
    return delivery.serial;
}

struct delivery deliveries_take(struct deliveries *deliveries)
{
    struct delivery *heap = deliveries->heap;
    struct delivery first = heap[0];
    heap[0] = heap[--deliveries->count];
    for (size_t at = 0, child = 1; child < deliveries->count; at = child, child = 2 * at + 1) {
        child += child + 1 < deliveries->count && goes_first(&heap[child + 1], &heap[child]);
        if (!goes_first(&heap[child], &heap[at]))
            break;
        swap(&heap[at], &heap[child]);
    }
    return first;
}
