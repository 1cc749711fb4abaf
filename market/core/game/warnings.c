/* These are not errors, so that `defaults` and --set can span families, policies and modes. */
#include "market/core/game/briefing.h"
#include "market/core/scenario/seats.h"
#include "seller/policies/q_learning.h"

static const char *idle_timing(const struct scenario *scenario, size_t seat, struct arena *arena)
{
    const struct timing *timing = &scenario->timing;
    if (timing->mode != TIMING_LOCKSTEP || (timing->period <= 0 && timing->start_after < 0))
        return NULL;
    return arena_format(arena, "timing.%s has no effect in the mode lockstep",
                        timing->period > 0 ? "period" : "start_after");
}

static const char *idle_noise(const struct scenario *scenario, size_t seat, struct arena *arena)
{
    const struct demand_config *demand = &scenario->seats[seat].demand;
    const char *key = NULL;
    if (!demand->family->is_linear && scenario->seats[seat].noise != NOISE_NORMAL)
        key = "noise";
    if (!demand->family->is_linear && (demand->noise_sd != 1 || demand->noise_slope != 0))
        key = demand->noise_sd != 1 ? "noise_sd" : "noise_slope";
    if (!demand->family->has_dispersion && demand->dispersion != 1)
        key = "dispersion";
    return key ? arena_format(arena, "%s has no effect on the %s demand of '%s'", key,
                              demand->family->name, scenario->names.items[seat])
               : NULL;
}

static const char *foreign_grid(const struct scenario *scenario, size_t seat, struct arena *arena)
{
    struct seller_profile seller = scenario_profile(scenario, seat);
    for (size_t j = 0; q_settings_of(&seller.config) && j < scenario->seat_count; j++) {
        struct seller_profile rival = scenario_profile(scenario, j);
        struct range own = grid_of(&seller).span;
        bool has_grid = rival.config.policy.policy->tabulate != NULL;
        struct range other = has_grid ? grid_of(&rival).span : scenario->seats[j].prices;
        if (q_watches(&seller, j) && !q_rival_span(&seller, j) &&
            (own.low != other.low || own.high != other.high))
            return arena_format(
                arena,
                "'%s' rounds the prices of '%s' to its own grid, which has another "
                "range; to tell them apart, give its policy rival_grid: [%.10g, %.10g]",
                seller.config.name, rival.config.name, other.low, other.high);
    }
    return NULL;
}

static const char *needless_updates(const struct scenario *scenario, size_t seat,
                                    struct arena *arena)
{
    const struct seat *own = &scenario->seats[seat];
    const struct q_settings *settings = q_settings_of(&own->config);
    if (!settings || settings->updates == UPDATES_EACH_MOVE ||
        (own->reprice.every == 1 && own->reprice.probability == 1))
        return NULL;
    return arena_format(arena,
                        "'%s' cannot reprice in every round, but learns as if it could; for it to "
                        "learn from move to move, give its policy updates: moves",
                        own->config.name);
}

static const char *never_settling(const struct scenario *scenario, size_t seat, struct arena *arena)
{
    const struct seat *own = &scenario->seats[seat];
    const struct forcing *forcing = scenario->deviation.forcing;
    if (scenario->stop_when_settled <= 0 || own->command.count ||
        own->config.policy.policy->has_few_prices)
        return NULL;
    return arena_format(
        arena, "the policy of '%s' never says that it has settled, so %s", own->config.name,
        forcing && forcing->at == WHEN_SETTLED
            ? "no deviation will come; give that a round, as in {at: 5000, watch: 25}"
            : "stop_when_settled has no effect, and every round is played");
}

static const char *truth_outside_box(const struct scenario *scenario, size_t seat,
                                     struct arena *arena)
{
    const struct seat *own = &scenario->seats[seat];
    const struct policy *policy = own->config.policy.policy;
    const char *fault = seats_outside_box(scenario, seat, arena);
    if (!fault || policy->is_rule || policy->tabulate || !scenario_is_single_index(scenario) ||
        own->config.demand.family != own->demand.family)
        return NULL;
    return arena_format(
        arena, "the truth is not inside the box that '%s' knows, which it may then never learn: %s",
        own->config.name, fault);
}

static void add(struct warnings *warnings, size_t kind, const char *text)
{
    if (!text)
        return;
    warnings->kinds[warnings->count] = kind;
    warnings->texts[warnings->count++] = text;
}

struct warnings briefing_warnings(const struct scenario *scenario, struct arena *arena)
{
    static const char *(*const TESTS[])(const struct scenario *, size_t, struct arena *) = {
        idle_timing, idle_noise, foreign_grid, needless_updates, never_settling, truth_outside_box};
    struct warnings warnings = {0};
    for (size_t i = 0; i < COUNT_OF(TESTS); i++) {
        const char *text = NULL;
        for (size_t seat = 0; !text && seat < scenario->seat_count; seat++)
            text = TESTS[i](scenario, seat, arena);
        add(&warnings, i, text);
    }
    for (size_t k = 0; k < scenario->model_count; k++) {
        const struct market_model *model = scenario->models[k].model;
        for (size_t number = 0; model->warn && number < MODEL_WARNING_LIMIT; number++)
            add(&warnings, SETTING_WARNING_LIMIT + k * MODEL_WARNING_LIMIT + number,
                model->warn(scenario, number, arena));
    }
    return warnings;
}
