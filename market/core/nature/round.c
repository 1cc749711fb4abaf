#include "market/core/nature/round.h"

#include "common/math/vector.h"

struct round_record round_record_new(struct arena *arena, size_t seat_count, size_t signal_size,
                                     size_t width)
{
    return (struct round_record){
        .round = -1,
        .prices = arena_lanes(arena, seat_count, width),
        .demands = arena_lanes(arena, seat_count, width),
        .best_responses = arena_lanes(arena, seat_count, width),
        .best_payoffs = arena_lanes(arena, seat_count, width),
        .regrets = arena_lanes(arena, seat_count, width),
        .statuses = arena_aligned(arena, seat_count * width * sizeof(struct price_status)),
        .signals = arena_doubles(arena, signal_size),
        .signal_size = signal_size};
}

void round_record_copy(struct round_record *to, const struct round_record *from, size_t seat_count)
{
    to->round = from->round;
    to->time = from->time;
    to->is_last = from->is_last;
    vector_copy(seat_count, to->prices, from->prices);
    vector_copy(seat_count, to->demands, from->demands);
    vector_copy(seat_count, to->best_responses, from->best_responses);
    vector_copy(seat_count, to->best_payoffs, from->best_payoffs);
    vector_copy(seat_count, to->regrets, from->regrets);
    memcpy(to->statuses, from->statuses, seat_count * sizeof *to->statuses);
    vector_copy(from->signal_size, to->signals, from->signals);
}
