#include "market/core/game/briefing.h"

#include "market/core/nature/nature.h"
#include "seller/policies/q_learning.h"

/* Past this many combinations of the rivals' prices, as many are drawn at random. */
#define COMBINATION_LIMIT 50000

static void set_rivals(const struct seller_profile *seller, int64_t number, bool is_drawn,
                       double *prices)
{
    size_t rest = (size_t)number;
    for (size_t j = 0; j < seller->sellers.count; j++) {
        struct grid grid = q_grid_for(seller, j);
        size_t point = is_drawn
                           ? (size_t)((double)grid.count *
                                      random_uniform((struct seed){0}, RANDOM_SEARCH, j, number))
                           : rest % grid.count;
        prices[j] = grid_price(&grid, point);
        rest /= j == seller->index ? 1 : grid.count;
    }
}

/* Each price's mean profit against uniformly random rivals, over 1 - discount. */
static struct numbers mean_profits(const struct scenario *scenario,
                                   const struct seller_profile *seller, struct arena *arena)
{
    struct grid own = grid_of(seller);
    double combinations = 1;
    for (size_t j = 0; j < scenario->seat_count; j++)
        combinations *= j == seller->index ? 1 : (double)q_grid_for(seller, j).count;
    double count = least(combinations, COMBINATION_LIMIT);
    double weight = 1 / (count * (1 - q_settings_of(&seller->config)->discount));
    struct numbers values = {arena_doubles(arena, own.count), own.count};
    double *prices = arena_doubles(arena, scenario->seat_count);
    struct nature nature;
    nature_init(&nature, scenario, scenario->seed, arena);
    for (int64_t number = 0; number < (int64_t)count; number++) {
        set_rivals(seller, number, combinations > count, prices);
        struct curve curve = nature_curve(&nature, seller->index, prices);
        for (size_t action = 0; action < own.count; action++)
            values.values[action] +=
                weight * curve_payoff(&curve, seller->config.cost, grid_price(&own, action));
    }
    return values;
}

struct seller_profile briefing_profile(const struct scenario *scenario, size_t seat,
                                       struct arena *arena)
{
    struct seller_profile profile = scenario_profile(scenario, seat);
    const struct q_settings *typed = q_settings_of(&profile.config);
    if (typed && typed->updates == UPDATES_EACH_MOVE)
        profile.reprice = scenario->seats[seat].reprice;
    if (typed && typed->initial.is_mean_profit) {
        struct q_settings *settings = arena_new(arena, 1, sizeof *settings);
        *settings = *typed;
        settings->initial = (struct q_initial){.values = mean_profits(scenario, &profile, arena)};
        profile.config.policy.settings = settings;
    }
    return profile;
}
