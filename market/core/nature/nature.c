#include "market/core/nature/nature.h"

#include <stdlib.h>

/* A drift covers equal parts of the way in each of its rounds, `at` and `until` included. */
static void set_truth(struct nature *nature, size_t index)
{
    const struct seat *seat = &nature->scenario->seats[index];
    struct truth from = seat->truth;
    struct truth to = from;
    double share = 0;
    for (size_t i = 0; i < seat->changes.count && seat->changes.items[i].at <= nature->round; i++) {
        const struct change *change = &seat->changes.items[i];
        from = nature->round >= change_end(change) ? change->target : to;
        to = change->target;
        share = (double)(nature->round - change->at + 1) /
                (double)(change_end(change) - change->at + 1);
    }
    struct truth *truth = &nature->truths[index];
    truth->level = from.level + share * (to.level - from.level);
    for (size_t j = 0; j < nature->scenario->seat_count; j++)
        truth->theta[j] = from.theta[j] + share * (to.theta[j] - from.theta[j]);
}

void nature_init(struct nature *nature, const struct scenario *scenario, struct arena *arena)
{
    size_t n = scenario->seat_count;
    *nature = (struct nature){.scenario = scenario,
                              .model = scenario_has_choosers(scenario) ? &model_choice
                                                                       : &model_single_index,
                              .truths = arena_new(arena, n, sizeof *nature->truths),
                              .can_change = !nature_stands_still(scenario, 0, ROUND_LIMIT)};
    for (size_t i = 0; i < n; i++) {
        nature->truths[i] = scenario->seats[i].truth;
        if (scenario->seats[i].changes.count > 0) {
            nature->truths[i].theta = arena_doubles(arena, n);
            set_truth(nature, i);
        }
    }
}

static bool changes_between(const struct seat *seat, int64_t first, int64_t last)
{
    for (size_t i = 0; i < seat->changes.count; i++) {
        if (first < last && seat->changes.items[i].at <= last &&
            change_end(&seat->changes.items[i]) > first)
            return true;
    }
    return false;
}

bool nature_stands_still(const struct scenario *scenario, int64_t first, int64_t last)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (changes_between(&scenario->seats[i], first, last))
            return false;
    }
    return true;
}

int64_t nature_next_change(const struct scenario *scenario, int64_t round)
{
    int64_t next = NEVER;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct changes *changes = &scenario->seats[i].changes;
        for (size_t j = 0; j < changes->count; j++) {
            if (change_end(&changes->items[j]) > round)
                next = earlier(next, later(changes->items[j].at, round + 1));
        }
    }
    return next;
}

static bool follow_changes(struct nature *nature, int64_t before)
{
    int64_t round = nature->round;
    bool has_changed = false;
    for (size_t i = 0; i < nature->scenario->seat_count; i++) {
        if (changes_between(&nature->scenario->seats[i], earlier(before, round),
                            later(before, round))) {
            set_truth(nature, i);
            has_changed = true;
        }
    }
    return has_changed;
}

bool nature_move_to(struct nature *nature, int64_t round)
{
    int64_t before = nature->round;
    nature->round = round;
    return nature->can_change && follow_changes(nature, before);
}

double nature_index(const struct nature *nature, size_t seat, const double *prices)
{
    return nature->model->index(nature->scenario, nature->truths, seat, prices);
}

struct curve nature_curve(const struct nature *nature, size_t seat, const double *prices)
{
    const struct scenario *scenario = nature->scenario;
    struct curve curve = {&curve_smooth,          scenario,
                          &scenario->seats[seat], nature->truths[seat].level,
                          prices[seat],           -nature->truths[seat].theta[seat],
                          .lowest = INFINITY};
    if (scenario->joint != &family_cheapest)
        curve.index = nature_index(nature, seat, prices);
    if (!scenario_favours_cheapest(scenario))
        return curve;
    curve.shape = scenario->joint == &family_cheapest ? &curve_cheapest : &curve_segments;
    for (size_t j = 0; j < scenario->seat_count; j++) {
        if (j == seat || isinf(prices[j]))
            continue;
        curve.ties = prices[j] < curve.lowest ? 1 : curve.ties + (prices[j] == curve.lowest);
        curve.lowest = least(curve.lowest, prices[j]);
        curve.rivals++;
    }
    return curve;
}

double nature_payoff(const struct nature *nature, size_t seat, const double *prices)
{
    struct curve curve = nature_curve(nature, seat, prices);
    return curve_payoff(&curve, curve.seat->terms.cost, prices[seat]);
}

double nature_best_response(const struct nature *nature, size_t seat, const double *prices)
{
    struct curve curve = nature_curve(nature, seat, prices);
    return curve.shape->best_price(&curve, curve.seat->terms.cost);
}

struct range nature_index_range(const struct nature *nature, size_t seat, bool with_own)
{
    size_t n = nature->scenario->seat_count;
    double *lowering = memory_new(2 * n, sizeof *lowering);
    double *raising = lowering + n;
    for (size_t j = 0; j < n; j++) {
        struct range price =
            j == seat && !with_own ? (struct range){0, 0} : nature->scenario->seats[j].terms.price;
        bool raises = nature->truths[seat].theta[j] >= 0;
        lowering[j] = raises ? price.low : price.high;
        raising[j] = raises ? price.high : price.low;
    }
    struct range range = {nature_index(nature, seat, lowering),
                          nature_index(nature, seat, raising)};
    free(lowering);
    return range;
}
