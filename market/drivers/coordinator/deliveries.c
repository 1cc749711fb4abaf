#include "market/drivers/coordinator/deliveries.h"

#include "common/math/vector.h"

static struct series keep_series(double **to, struct series series)
{
    if (series.count == 0)
        return series;
    vector_copy(series.count, *to, series.values);
    *to += series.count;
    return (struct series){*to - series.count, series.count};
}

static void pack(struct queued_message *queued_message, const struct message *message,
                 struct arena *arena)
{
    size_t demands = message->kind == MESSAGE_HISTORY ? message->history.demands.count : 0;
    size_t signals =
        message->public_signals.count + message->own_signals.count + message->next_signals.count;
    queued_message->values =
        arena_grow(arena, queued_message->values, message->prices.count + demands + signals,
                   &queued_message->value_capacity, sizeof(double));
    double *to = queued_message->values;
    queued_message->message = *message;
    queued_message->message.prices = keep_series(&to, message->prices);
    if (demands > 0)
        queued_message->message.history.demands = keep_series(&to, message->history.demands);
    queued_message->message.public_signals = keep_series(&to, message->public_signals);
    queued_message->message.own_signals = keep_series(&to, message->own_signals);
    queued_message->message.next_signals = keep_series(&to, message->next_signals);
}

struct queued_message *queued_message_new(struct deliveries *deliveries, size_t seat,
                                          enum direction direction, const struct message *message)
{
    struct queued_message *queued_message =
        deliveries->spare ? deliveries->spare
                          : arena_new(deliveries->arena, 1, sizeof *queued_message);
    deliveries->spare = queued_message->next;
    queued_message->next = NULL;
    queued_message->seat = seat;
    queued_message->direction = direction;
    pack(queued_message, message, deliveries->arena);
    return queued_message;
}

void queued_message_release(struct deliveries *deliveries, struct queued_message *queued_message)
{
    queued_message->next = deliveries->spare;
    deliveries->spare = queued_message;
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
