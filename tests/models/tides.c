/* A market model for the tests: a public tide that is drawn, each seller's own regulars, who
 * remember its sales, and a hidden mood. */
#include "market/core/nature/nature.h"

struct settings {
    double height;
};

static const struct key KEYS[] = {
    {KEY("height", key_number, struct settings, height), .fallback = "1", NOT_NEGATIVE},
    {0},
};

static void declare(const struct scenario *scenario, const void *settings, struct signals *signals,
                    struct arena *arena)
{
    signals_add(signals,
                (struct signal){"regulars", SIGNAL_OWN, SIGNAL_AFTER_SALES, .is_by_seat = true},
                arena);
    signals_add(signals, (struct signal){"mood", .visibility = SIGNAL_HIDDEN}, arena);
    signals_add(signals, (struct signal){"tide", .visibility = SIGNAL_PUBLIC}, arena);
}

static void open_round(const struct model *model, int64_t round)
{
    const struct settings *settings = model->settings;
    *model_signal(model, "tide") =
        settings->height * random_uniform(model->nature->seed, RANDOM_MODEL, 0, round);
    *model_signal(model, "mood") = random_uniform(model->nature->seed, RANDOM_MODEL, 1, round);
}

static void expect(const struct model *model, size_t count, const double *prices, double *means)
{
    double level = 10 + *model_signal(model, "tide") + *model_signal(model, "mood");
    for (size_t i = 0; i < 2 * count; i++)
        means[i] =
            level + model_signal(model, "regulars")[i % 2] - 2 * prices[i] + 0.8 * prices[i ^ 1];
}

static void advance(const struct model *model, const struct round_record *record)
{
    double *regulars = model_signal(model, "regulars");
    for (size_t i = 0; i < 2; i++)
        regulars[i] = regulars[i] / 2 + record->demands[i] / 10;
}

const struct market_model model_tides = {
    .name = "tides",
    .keys = KEYS,
    .settings_size = sizeof(struct settings),
    .declare = declare,
    .open = open_round,
    .expect = expect,
    .advance = advance,
};
