#include "market/core/nature/survey.h"

void survey_init(struct survey *survey, const struct scenario *scenario, struct seed seed,
                 struct arena *arena)
{
    survey->record = round_record_new(arena, scenario->seat_count, 0, 1);
    survey->means = arena_doubles(arena, scenario->seat_count);
    nature_init(&survey->nature, scenario, seed, arena);
}

bool survey_step(struct survey *survey)
{
    struct nature *nature = &survey->nature;
    const struct scenario *scenario = nature->scenario;
    struct round_record *record = &survey->record;
    record->round = nature->round;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        struct range range = scenario->seats[i].prices;
        double share = random_uniform((struct seed){1, 0}, RANDOM_SEARCH, i, record->round);
        record->prices[i] = tick_snap(scenario->tick, range, range_at(range, share));
    }
    for (size_t i = 0; i < scenario->seat_count; i++) {
        struct curve curve = nature_curve(nature, i, record->prices);
        record->demands[i] = survey->means[i] = curve_mean(&curve, record->prices[i]);
    }
    nature_draw(nature, record->prices, survey->means, record->demands);
    nature_advance(nature, record);
    nature->is_over = record->round >= scenario->rounds;
    nature_open(nature, record->round + 1);
    return !nature->is_over && !nature->failure;
}

struct numbers survey_levels(const struct scenario *scenario, const char *name, struct arena *arena,
                             struct error *error)
{
    const struct signal *signal = signals_find(&scenario->signals, name);
    size_t size = signal_size(&scenario->signals, signal);
    struct arena *scratch = arena_within(arena);
    struct numbers sample = {arena_doubles(scratch, SURVEY_ROUNDS * size), 0};
    struct survey survey;
    survey_init(&survey, scenario, (struct seed){0}, scratch);
    do {
        for (size_t j = 0; j < size; j++)
            sample.values[sample.count++] = survey.nature.signals[signal->offset + j];
    } while (sample.count < SURVEY_ROUNDS * size && survey_step(&survey));
    if (survey.nature.failure)
        *error = *survey.nature.failure;
    bool has_few = false;
    struct numbers levels = signal_levels_of(sample, &has_few, arena);
    arena_free(scratch);
    return levels;
}
