#include "market/core/nature/nature.h"

#include "common/math/vector.h"
#include "market/core/nature/numerical.h"

#include <stdlib.h>

/* A drift covers equal parts of the way in each of its rounds, `at` and `until` included. */
static void set_truth(struct nature *nature, size_t index)
{
    const struct seat *seat = &nature->scenario->seats[index];
    size_t done = changes_done(&seat->changes, nature->round);
    struct truth from = done ? seat->changes.items[done - 1].target : seat->truth;
    struct truth to = from;
    double share = 0;
    if (done < seat->changes.count && seat->changes.items[done].at <= nature->round) {
        const struct change *drift = &seat->changes.items[done];
        to = drift->target;
        share = (double)(nature->round - drift->at + 1) / (double)(drift->until - drift->at + 1);
    }
    struct truth *truth = &nature->truths[index];
    truth->level = nature->levels[index] = from.level + share * (to.level - from.level);
    for (size_t j = 0; j < nature->scenario->seat_count; j++)
        truth->theta[j] = from.theta[j] + share * (to.theta[j] - from.theta[j]);
}

static void start_signals(struct nature *nature, struct arena *arena)
{
    const struct signals *signals = &nature->scenario->signals;
    nature->signals = arena_doubles(arena, signals->size + LANE_LIMIT);
    const struct signal *surplus = signals_find(signals, SIGNAL_SURPLUS);
    if (surplus && nature->scenario->models[nature->scenario->demand_model].model->surplus)
        nature->surplus = nature->signals + surplus->offset;
    for (const struct signal *each = signals->items; each && each < signals->items + signals->count;
         each++) {
        if (each->start)
            vector_copy(signal_size(signals, each), nature->signals + each->offset, each->start);
    }
}

void nature_init(struct nature *nature, const struct scenario *scenario, struct seed seed,
                 struct arena *arena)
{
    size_t n = scenario->seat_count;
    *nature = (struct nature){.scenario = scenario,
                              .seed = seed,
                              .index = scenario->models[0].model->index,
                              .truths = arena_new(arena, n, sizeof *nature->truths),
                              .scale = 1,
                              .next_change = scenario_next_change(scenario, 0),
                              .levels = arena_doubles(arena, n),
                              .numerical =
                                  scenario_is_numerical(scenario) ? numerical_new(n, arena) : NULL};
    nature->can_change = !scenario->traits.has_lanes || nature->next_change != NEVER;
    start_signals(nature, arena);
    for (size_t i = 0; i < n; i++) {
        nature->truths[i] = scenario->seats[i].truth;
        nature->levels[i] = nature->truths[i].level;
        if (scenario->seats[i].changes.count > 0) {
            nature->truths[i].theta = arena_doubles(arena, n);
            set_truth(nature, i);
        }
    }
    for (size_t k = 0; k < scenario->model_count; k++) {
        struct model *model = &nature->models[k];
        *model = (struct model){scenario->models[k].model, scenario->models[k].settings,
                                .nature = nature};
        if (model->methods->create)
            model->state = model->methods->create(model, arena);
    }
    nature_open(nature, 0);
}

bool nature_open(struct nature *nature, int64_t round)
{
    const struct scenario *scenario = nature->scenario;
    bool has_changed =
        round >= nature->next_change ||
        (round < nature->round && scenario_changes_between(scenario, round, nature->round));
    nature->round = round;
    for (size_t i = 0; has_changed && i < scenario->seat_count; i++) {
        if (scenario->seats[i].changes.count > 0)
            set_truth(nature, i);
    }
    if (has_changed)
        nature->next_change = scenario_next_change(scenario, round);
    for (const struct model *model = nature->models; model < nature->models + scenario->model_count;
         model++) {
        if (model->methods->open)
            model->methods->open(model, round);
    }
    return has_changed;
}

void nature_draw(const struct nature *nature, const double *prices, const double *means,
                 double *demands)
{
    for (size_t k = 0; k < nature->scenario->model_count; k++) {
        if (nature->models[k].methods->draw)
            nature->models[k].methods->draw(&nature->models[k], prices, means, demands);
    }
}

/* From the highest, so that each still meets those below it as they were in the round. */
void nature_advance(const struct nature *nature, const struct round_record *record)
{
    for (size_t k = nature->scenario->model_count; k-- > 0;) {
        if (nature->models[k].methods->advance)
            nature->models[k].methods->advance(&nature->models[k], record);
    }
}

void nature_advance_and_measure(const struct nature *nature, struct round_record *record)
{
    for (size_t k = nature->scenario->model_count; k-- > 0;) {
        const struct model *model = &nature->models[k];
        if (model->methods->advance)
            model->methods->advance(model, record);
        if (model->methods->measure)
            model->methods->measure(model, record);
    }
}

double nature_surplus(const struct nature *nature, const double *prices)
{
    const struct model *model = &nature->models[nature->scenario->demand_model];
    return nature->scale * model->methods->surplus(model, prices);
}

double *model_signal(const struct model *model, const char *name)
{
    return model->nature->signals + signals_find(&model->nature->scenario->signals, name)->offset;
}

double nature_index(const struct nature *nature, size_t seat, const double *prices)
{
    return nature->index->index(nature->scenario, nature->truths, seat, prices);
}

void model_smooth_curve(const struct model *model, size_t seat, const double *prices,
                        struct curve *curve)
{
    curve->shape = &curve_smooth;
    curve->index = nature_index(model->nature, seat, prices);
    curve->price = prices[seat];
    curve->beta = -model->nature->truths[seat].theta[seat];
}

void model_curve_below(const struct model *model, size_t seat, const double *prices,
                       struct curve *curve)
{
    do
        model--;
    while (!model->methods->curve && !model->methods->expect);
    if (model->methods->curve) {
        model->methods->curve(model, seat, prices, curve);
        return;
    }
    curve->shape = &curve_numerical;
    curve->model = model;
    curve->prices = prices;
}

struct curve nature_curve(const struct nature *nature, size_t seat, const double *prices)
{
    const struct scenario *scenario = nature->scenario;
    struct curve curve = {
        .scenario = scenario, .seat = &scenario->seats[seat], .scale = nature->scale};
    model_curve_below(nature->models + scenario->model_count, seat, prices, &curve);
    return curve;
}

double nature_payoff(const struct nature *nature, size_t seat, const double *prices)
{
    struct curve curve = nature_curve(nature, seat, prices);
    return curve_payoff(&curve, curve.seat->config.cost, prices[seat]);
}

void nature_payoffs(const struct nature *nature, const double *prices, double *payoffs)
{
    if (nature->numerical)
        numerical_payoffs(nature, 1, prices, payoffs);
    for (size_t i = 0; !nature->numerical && i < nature->scenario->seat_count; i++)
        payoffs[i] = nature_payoff(nature, i, prices);
}

double nature_best_response(const struct nature *nature, size_t seat, const double *prices)
{
    struct curve curve = nature_curve(nature, seat, prices);
    return curve.shape->best_price(&curve, curve.seat->config.cost);
}

struct range nature_index_range(const struct nature *nature, size_t seat, bool with_own)
{
    size_t n = nature->scenario->seat_count;
    double *lowering = memory_new(2 * n, sizeof *lowering);
    double *raising = lowering + n;
    for (size_t j = 0; j < n; j++) {
        struct range price =
            j == seat && !with_own ? (struct range){0, 0} : nature->scenario->seats[j].config.price;
        bool raises = nature->truths[seat].theta[j] >= 0;
        lowering[j] = raises ? price.low : price.high;
        raising[j] = raises ? price.high : price.low;
    }
    struct range range = {nature_index(nature, seat, lowering),
                          nature_index(nature, seat, raising)};
    free(lowering);
    return range;
}
