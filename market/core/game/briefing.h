/* What the market tells a seller before play, and what it warns the experimenter of. */
#pragma once

#include "market/core/scenario/scenario.h"

/* scenario_profile, with what only the market can fill in. It points into both arguments. */
struct seller_profile briefing_profile(const struct scenario *scenario, size_t seat,
                                       struct arena *arena);

/* Runs the model for what each seat with `initial: mean-profit` is to be told, one seat after the
 * other. A failure goes to `error`. */
struct numbers briefing_all_mean_profits(const struct scenario *scenario, struct arena *arena,
                                         struct error *error);

enum {
    SETTING_WARNING_LIMIT = 8,
    WARNING_LIMIT = SETTING_WARNING_LIMIT + MODEL_STACK_LIMIT * MODEL_WARNING_LIMIT
};

/* Settings that are allowed, but have no effect or not the one intended. */
struct warnings {
    const char *texts[WARNING_LIMIT];
    size_t kinds[WARNING_LIMIT]; /* each below WARNING_LIMIT */
    size_t count;
};

struct warnings briefing_warnings(const struct scenario *scenario, struct arena *arena);
