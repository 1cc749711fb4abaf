#include "seller/policies/grid.h"

#include "seller/policies/policy.h"

const struct key GRID_KEYS[] = {
    {KEY("prices", key_count, struct grid_settings, prices), .fallback = "15",
     .limits = {2, 10000}},
    {KEY("grid", key_range, struct grid_settings, span), NOT_NEGATIVE},
    {0},
};

struct grid grid_over(struct range span, int64_t prices, struct tick tick)
{
    double count = (double)prices;
    span = tick_narrow(tick, span);
    if (span.low >= span.high)
        return (struct grid){1, {span.low, span.low}, 0, tick};
    if (tick.size > 0)
        count = least(count, tick_count(tick, span.high - span.low) + 1);
    return (struct grid){(size_t)count, span, (count - 1) / (span.high - span.low), tick};
}

struct grid grid_of(const struct seller_profile *seller)
{
    const struct grid_settings *settings = seller->config.policy.settings;
    return grid_over(isnan(settings->span.low) ? seller->config.price : settings->span,
                     settings->prices, seller->tick);
}

bool grid_check(const struct seller_profile *seller, struct error *error)
{
    struct grid grid = grid_of(seller);
    return (grid.count > 1 && range_holds(seller->config.price, grid.span.low) &&
            range_holds(seller->config.price, grid.span.high)) ||
           fail_input(error, "%s's grid must be a range within the price range%s",
                      seller->config.policy.policy->name,
                      seller->tick.size > 0 ? ", and hold two multiples of the tick" : "");
}

double grid_price(const struct grid *grid, size_t point)
{
    double share = (double)point / greatest((double)grid->count - 1, 1);
    return tick_snap(grid->tick, grid->span, range_at(grid->span, share));
}

double *grid_prices(const struct grid *grid, struct arena *arena)
{
    double *prices = arena_doubles(arena, grid->count);
    for (size_t point = 0; point < grid->count; point++)
        prices[point] = grid_price(grid, point);
    return prices;
}
