#include "market/core/game/briefing.h"

#include "common/math/vector.h"
#include "market/core/measure/benchmarks.h"
#include "market/core/nature/survey.h"
#include "market/core/scenario/external_model.h"
#include "seller/policies/q_learning.h"

/* Past this many combinations of the state and the rivals' prices, as many are drawn at random. */
enum {
    COMBINATION_LIMIT = 50000,
    NUMERICAL_LIMIT = 5000
};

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

static void add_profits(const struct nature *nature, const struct seller_profile *seller,
                        int64_t number, bool is_drawn, double *sums, double weight, double *work)
{
    struct grid own = grid_of(seller);
    double *means = work + own.count;
    double *prices = means + own.count;
    set_rivals(seller, number, is_drawn, prices);
    /* A model of the user's own need not be defined past a range, which a rival's grid may be. */
    for (size_t j = 0; nature->numerical && j < seller->sellers.count; j++)
        prices[j] = range_clamp(nature->scenario->seats[j].prices, prices[j]);
    struct curve curve = nature_curve(nature, seller->index, prices);
    curve_means(&curve, own.count, work, means);
    for (size_t action = 0; action < own.count; action++)
        sums[action] +=
            weight * ((work[action] - seller->config.cost) * (curve.scale * means[action]));
}

/* Each price's mean profit against uniformly random rivals, over 1 - discount. Where demand has a
 * state, the mean is also over those of a survey. */
static void find_mean_profits(const struct scenario *scenario, const struct seller_profile *seller,
                              double *values, struct arena *arena, struct error *error)
{
    struct grid own = grid_of(seller);
    double combinations = 1;
    for (size_t j = 0; j < scenario->seat_count; j++)
        combinations *= j == seller->index ? 1 : (double)q_grid_for(seller, j).count;
    bool has_state = benchmarks_are_recorded(scenario) && !scenario->traits.is_stationary;
    int64_t states = has_state ? earlier(SURVEY_ROUNDS, scenario->rounds + 1) : 1;
    int64_t limit =
        (scenario_is_numerical(scenario) ? NUMERICAL_LIMIT : COMBINATION_LIMIT) / states;
    double count = least(combinations, (double)limit);
    double weight = 1 / (count * (double)states * (1 - q_settings_of(&seller->config)->discount));
    struct arena *scratch = arena_within(arena);
    double *work = arena_doubles(scratch, 2 * own.count + scenario->seat_count);
    vector_copy(own.count, work, grid_prices(&own, scratch));
    struct survey survey;
    survey_init(&survey, scenario, (struct seed){0}, scratch);
    for (int64_t state = 0; state < states && (state == 0 || survey_step(&survey)); state++) {
        for (int64_t number = 0; number < (int64_t)count; number++)
            add_profits(&survey.nature, seller,
                        combinations > count ? state * limit + number : number,
                        combinations > count, values, weight, work);
    }
    if (survey.nature.failure)
        *error = *survey.nature.failure;
    arena_free(scratch);
}

/* How many mean profits the seat is to be told. */
static size_t count_mean_profits(const struct scenario *scenario, size_t seat)
{
    struct seller_profile profile = scenario_profile(scenario, seat);
    const struct q_settings *settings = q_settings_of(&profile.config);
    return settings && settings->initial.is_mean_profit ? grid_of(&profile).count : 0;
}

struct numbers briefing_all_mean_profits(const struct scenario *scenario, struct arena *arena,
                                         struct error *error)
{
    size_t total = 0;
    for (size_t i = 0; i < scenario->seat_count; i++)
        total += count_mean_profits(scenario, i);
    struct numbers all = {arena_doubles(arena, total), 0};
    for (size_t i = 0; i < scenario->seat_count && !error->kind; i++) {
        struct seller_profile profile = scenario_profile(scenario, i);
        if (count_mean_profits(scenario, i) > 0)
            find_mean_profits(scenario, &profile, all.values + all.count, arena, error);
        all.count += count_mean_profits(scenario, i);
    }
    return all;
}

/* A model of the user's own has given them in its trial. */
static struct numbers mean_profits(const struct scenario *scenario,
                                   const struct seller_profile *seller, struct arena *arena)
{
    size_t count = grid_of(seller).count;
    struct numbers values = {arena_doubles(arena, count), count};
    const struct external_model *model = external_model_of(scenario);
    if (!model) {
        struct error none; /* only a model can fail */
        find_mean_profits(scenario, seller, values.values, arena, &none);
        return values;
    }
    size_t first = 0;
    for (size_t i = 0; i < seller->index; i++)
        first += count_mean_profits(scenario, i);
    if (first + count <= model->declares.mean_profits.count)
        vector_copy(count, values.values, model->declares.mean_profits.values + first);
    return values;
}

static struct q_signals with_levels(const struct scenario *scenario, struct q_signals typed,
                                    struct arena *arena)
{
    struct q_signals signals = {arena_new(arena, typed.count, sizeof *typed.items), typed.count};
    for (size_t k = 0; k < typed.count; k++) {
        const struct signal *known = signals_find(&scenario->signals, typed.items[k].name);
        signals.items[k] = typed.items[k];
        if (known && typed.items[k].levels.count == 0)
            signals.items[k].levels = known->levels;
    }
    return signals;
}

struct seller_profile briefing_profile(const struct scenario *scenario, size_t seat,
                                       struct arena *arena)
{
    struct seller_profile profile = scenario_profile(scenario, seat);
    const struct q_settings *typed = q_settings_of(&profile.config);
    if (!typed)
        return profile;
    if (typed->updates == UPDATES_EACH_MOVE)
        profile.reprice = scenario->seats[seat].reprice;
    struct q_settings *settings = arena_new(arena, 1, sizeof *settings);
    *settings = *typed;
    settings->signals = with_levels(scenario, typed->signals, arena);
    if (typed->initial.is_mean_profit)
        settings->initial = (struct q_initial){.values = mean_profits(scenario, &profile, arena)};
    profile.config.policy.settings = settings;
    return profile;
}
