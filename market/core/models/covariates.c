/* Covariates, around a built-in model: each round's values are added, times their effects, to each
 * seller's intercept or quality. */
#include "common/math/normal.h"
#include "market/core/nature/nature.h"

/* By covariate. */
struct process {
    double *value; /* the signal */
    size_t place;  /* of a chain's among its `values` */
    struct random_stream draws;
};

static bool applies(const struct market_model *self, const struct scenario *scenario)
{
    return scenario->covariates.count > 0;
}

static bool resolve(struct scenario *scenario, struct error *error)
{
    struct model_traits *traits = &scenario->traits;
    traits->has_few_states = covariates_have_few_states(&scenario->covariates);
    traits->has_lanes = traits->is_stationary = traits->is_scheduled = false;
    return true;
}

static void declare(const struct scenario *scenario, const void *settings, struct signals *signals,
                    struct arena *arena)
{
    for (size_t k = 0; k < scenario->covariates.count; k++) {
        const struct covariate *covariate = &scenario->covariates.items[k];
        signals_add(signals,
                    (struct signal){covariate->name,
                                    covariate->is_public ? SIGNAL_PUBLIC : SIGNAL_HIDDEN,
                                    .is_metric = true, .levels = covariate->levels},
                    arena);
    }
}

static const char *warn(const struct scenario *scenario, size_t number, struct arena *arena)
{
    for (size_t k = 0;
         number == 0 && !scenario->named_model.model && k < scenario->covariates.count; k++) {
        const struct covariate *covariate = &scenario->covariates.items[k];
        bool has_effect = false;
        for (size_t i = 0; i < scenario->seat_count; i++)
            has_effect |= scenario->seats[i].effects[k] != 0;
        if (!has_effect)
            return arena_format(arena,
                                "the covariate '%s' moves no demand; for that, give a seller's "
                                "demand effects: {%s: 0.5}",
                                covariate->name, covariate->name);
    }
    return NULL;
}

static void *create(const struct model *model, struct arena *arena)
{
    const struct covariates *covariates = &model->nature->scenario->covariates;
    struct process *processes = arena_new(arena, covariates->count, sizeof *processes);
    for (size_t k = 0; k < covariates->count; k++) {
        const struct covariate *covariate = &covariates->items[k];
        processes[k].value = model_signal(model, covariate->name);
        processes[k].draws = (struct random_stream){
            &model->nature->seed, 1,
            covariate->kind == COVARIATE_GAUSSIAN ? RANDOM_NORMAL : RANDOM_UNIFORM,
            RANDOM_COVARIATE, .strand = k};
        random_stream_open(&processes[k].draws, arena);
    }
    return processes;
}

/* One that does not stay goes to any other value with the same chance. */
static size_t next_place(const struct covariate *chain, size_t place, double draw, int64_t round)
{
    size_t count = chain->values.count;
    if (round == 0 || isnan(chain->stay))
        return (size_t)(draw * (double)count) % count;
    if (draw < chain->stay)
        return place;
    return (place + 1 + (size_t)((draw - chain->stay) / (1 - chain->stay) * (double)(count - 1))) %
           count;
}

static double next_value(const struct covariate *covariate, struct process *process, int64_t round)
{
    if (covariate->kind == COVARIATE_SERIES)
        return covariate->series.values[(size_t)round % covariate->series.count];
    double draw = *random_stream_at(&process->draws, round);
    if (covariate->kind == COVARIATE_CHAIN) {
        process->place = next_place(covariate, process->place, draw, round);
        return covariate->values.values[process->place];
    }
    double kept = round > 0 ? covariate->persistence : 0;
    return kept * *process->value + sqrt(1 - kept * kept) * covariate->sd * draw;
}

static void open_round(const struct model *model, int64_t round)
{
    struct nature *nature = model->nature;
    const struct scenario *scenario = nature->scenario;
    struct process *processes = model->state;
    nature->state_key = 0;
    for (size_t k = 0; k < scenario->covariates.count; k++) {
        const struct covariate *covariate = &scenario->covariates.items[k];
        *processes[k].value = next_value(covariate, &processes[k], round) + 0.0;
        if (scenario->traits.has_few_states)
            nature->state_key = nature->state_key * covariate->levels.count +
                                signal_level_near(covariate->levels, *processes[k].value);
    }
    for (size_t i = 0; i < scenario->seat_count; i++) {
        double shift = 0;
        for (size_t k = 0; k < scenario->covariates.count; k++)
            shift += scenario->seats[i].effects[k] * *processes[k].value;
        nature->truths[i].level = nature->levels[i] + shift;
    }
}

const struct market_model model_covariates = {
    .name = "covariates",
    .wraps = true,
    .applies = applies,
    .resolve = resolve,
    .declare = declare,
    .warn = warn,
    .create = create,
    .open = open_round,
};
