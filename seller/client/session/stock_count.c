#include "seller/client/session/stock_count.h"

#include "common/math/vector.h"

/* The array has a flag for each seller, and then the stock. */

void stock_count_declare(struct seller_profile *seller, struct arena *arena)
{
    struct signals all = {.seat_count = seller->sellers.count};
    if (seasons_exist(&seller->seasons))
        seasons_declare(&seller->seasons, NULL, &all, arena);
    seller->signals = signals_shown(&all, arena);
}

void stock_count_init(struct stock_count *count, const struct seller_profile *seller,
                      struct arena *arena)
{
    size_t n = seller->sellers.count;
    *count =
        (struct stock_count){seller, 0, arena_doubles(arena, n + 1), arena_doubles(arena, n + 1)};
    count->fresh[n] = config_full_stock(&seller->config);
}

const double *stock_count_observe(struct stock_count *count, int64_t round, double demand,
                                  const double *public_signals)
{
    const struct seller_profile *seller = count->seller;
    size_t n = seller->sellers.count;
    count->latest[n] = greatest(stock_count_context(count, round)[n] - demand, 0);
    count->season_end = round - seasons_period(&seller->seasons, round) + seller->seasons.length;
    vector_copy(n, count->latest, public_signals ? public_signals : count->fresh);
    count->latest[seller->index] = count->latest[n] == 0;
    return count->latest;
}

const double *stock_count_context(const struct stock_count *count, int64_t round)
{
    return round < count->season_end ? count->latest : count->fresh;
}
