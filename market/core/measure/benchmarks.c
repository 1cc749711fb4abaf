#include "market/core/measure/benchmarks.h"

#include "market/core/measure/equilibrium.h"
#include "market/core/measure/leader.h"
#include "market/core/measure/monopoly.h"

static const double *payoffs_at(const struct nature *nature, const double *prices,
                                struct arena *arena)
{
    if (!prices)
        return NULL;
    double *payoffs = arena_doubles(arena, nature->scenario->seat_count);
    nature_payoffs(nature, prices, payoffs);
    return payoffs;
}

static double size_of_mean_round(const struct scenario *scenario)
{
    return seasons_mean_size(&scenario->seasons, 0, scenario->seasons.length - 1);
}

const char *const RECORDED_NAMES[RECORDED_COUNT] = {"nash_price", "nash_profit", "monopoly_price",
                                                    "monopoly_profit"};

bool benchmarks_are_recorded(const struct scenario *scenario)
{
    return !scenario->traits.is_scheduled && scenario->traits.horizon == 0;
}

bool benchmarks_are_few(const struct scenario *scenario)
{
    return (scenario->traits.is_stationary || scenario->traits.has_few_states) &&
           !scenario_changes_between(scenario, 0, scenario->rounds);
}

bool benchmarks_have_every_nash(const struct scenario *scenario)
{
    return benchmarks_are_few(scenario) || (scenario->traits.is_smooth && scenario->tick.size == 0);
}

struct benchmarks benchmarks_solve(const struct nature *nature, struct arena *arena)
{
    const double *nash = equilibrium_nash(nature, arena);
    const double *monopoly = monopoly_prices(nature, nash, arena);
    return (struct benchmarks){nash, payoffs_at(nature, nash, arena), monopoly,
                               .monopoly_payoffs = payoffs_at(nature, monopoly, arena)};
}

const char *benchmarks_obstacle(const struct scenario *scenario)
{
    if (scenario->traits.horizon > 0)
        return "with stock, the best price of one round means nothing";
    return scenario->traits.favours_cheapest
               ? "no pure Nash prices were found: sellers undercut until one does better to jump up"
               : "no Nash prices were found: the best responses do not settle";
}

struct benchmarks benchmarks_find(const struct scenario *scenario, int64_t round,
                                  struct arena *arena)
{
    if (!scenario->traits.is_scheduled) {
        double *unknown = arena_doubles(arena, scenario->seat_count);
        for (size_t i = 0; i < scenario->seat_count; i++)
            unknown[i] = NAN;
        return (struct benchmarks){.monopoly = unknown, .monopoly_payoffs = unknown};
    }
    struct nature nature;
    nature_init(&nature, scenario, scenario->seed, arena);
    nature_open(&nature, round);
    nature.scale = size_of_mean_round(scenario);
    struct benchmarks benchmarks = benchmarks_solve(&nature, arena);
    benchmarks.leading = leader_prices(&nature, leader_of(scenario), arena);
    benchmarks.leading_payoffs = payoffs_at(&nature, benchmarks.leading, arena);
    return benchmarks;
}

/* Stretches of rounds with the same parameters: so many are solved afresh, and so many followed. */
enum {
    SOLVED_LIMIT = 16,
    FOLLOWED_LIMIT = 20000
};

static int64_t count_stretches(const struct scenario *scenario, int64_t first, int64_t last)
{
    int64_t count = 0;
    for (; first <= last && count <= FOLLOWED_LIMIT; count++)
        first = scenario_next_change(scenario, first);
    return count;
}

static const char *add_stretches(struct mean_payoffs *means, const struct scenario *scenario,
                                 bool follows, struct arena *arena)
{
    struct nature nature;
    nature_init(&nature, scenario, scenario->seed, arena);
    double *work = arena_doubles(arena, 3 * scenario->seat_count);
    double *nash = NULL;
    double *monopoly = NULL;
    for (int64_t round = means->first, end = 0; round <= means->last; round = end) {
        end = earlier(scenario_next_change(scenario, round), means->last + 1);
        nature_open(&nature, round);
        if (follows && nash && equilibrium_follow(&nature, nash)) {
            monopoly_follow(&nature, monopoly, work);
        } else {
            nash = equilibrium_nash(&nature, arena);
            if (!nash)
                return "one of the closing rounds has no Nash prices";
            monopoly = monopoly_prices(&nature, nash, arena);
        }
        nature.scale = seasons_mean_size(&scenario->seasons, round, end - 1) *
                       (double)(end - round) / (double)(means->last + 1 - means->first);
        for (size_t i = 0; i < scenario->seat_count; i++) {
            means->nash[i] += nature_payoff(&nature, i, nash);
            means->monopoly[i] += nature_payoff(&nature, i, monopoly);
        }
    }
    return NULL;
}

void mean_payoffs_find(struct mean_payoffs *means, const struct scenario *scenario,
                       const struct benchmarks *at_end, int64_t first, int64_t last)
{
    if (means->first == first && means->last == last)
        return;
    *means = (struct mean_payoffs){means->nash, means->monopoly, first, last, NULL};
    bool are_as_at_end = scenario->traits.horizon > 0 || last < first ||
                         !scenario_changes_between(scenario, first, scenario->rounds);
    double size = last < first ? 1
                               : seasons_mean_size(&scenario->seasons, first, last) /
                                     size_of_mean_round(scenario);
    for (size_t i = 0; i < scenario->seat_count; i++) {
        means->nash[i] = !are_as_at_end ? 0 : at_end->nash ? size * at_end->nash_payoffs[i] : NAN;
        means->monopoly[i] = are_as_at_end ? size * at_end->monopoly_payoffs[i] : 0;
    }
    if (are_as_at_end) {
        means->obstacle = at_end->nash ? NULL : benchmarks_obstacle(scenario);
        return;
    }
    int64_t count = count_stretches(scenario, first, last);
    bool can_follow = scenario->traits.is_smooth && scenario->tick.size == 0;
    struct arena arena = {0};
    means->obstacle = count > (can_follow ? FOLLOWED_LIMIT : SOLVED_LIMIT)
                          ? "demand changes too often in the closing rounds for each round's "
                            "benchmarks to be found"
                          : add_stretches(means, scenario, count > SOLVED_LIMIT, &arena);
    arena_free(&arena);
    for (size_t i = 0; means->obstacle && i < scenario->seat_count; i++)
        means->nash[i] = means->monopoly[i] = NAN;
}

bool profit_gain_is_defined(double nash_payoff, double monopoly_payoff)
{
    return monopoly_payoff - nash_payoff > 1e-9 * fabs(monopoly_payoff);
}
