#include "market/drivers/direct/held_answers.h"

/* With the ring laid twice end to end, every answer is where the wider mask looks. */
static void grow(struct held_answers *held, struct arena *arena)
{
    int64_t length = later(2 * held->length, 2);
    struct held_answer *items = arena_aligned(arena, (size_t)length * sizeof *items);
    for (int64_t i = 0; held->items && i < length; i++)
        items[i] = *held_answer_of(held, i);
    held->items = items;
    held->length = length;
}

struct held_answer *held_answers_add(struct held_answers *held, int64_t round,
                                     const struct decision *decision, size_t width,
                                     struct arena *arena)
{
    while (round - held->oldest >= held->length)
        grow(held, arena);
    struct held_answer *answer = held_answer_of(held, round);
    lanes_copy(1, answer->price, decision->price, width);
    for (size_t lane = 0; lane < width; lane++)
        answer->settled_rounds[lane] = decision->settled_rounds[lane];
    return answer;
}
