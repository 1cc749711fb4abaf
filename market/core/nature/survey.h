/* A market played at random prices, with no sellers and no noise of the families, to see which
 * states its demand comes to. */
#pragma once

#include "market/core/nature/nature.h"

enum {
    SURVEY_ROUNDS = 300
};

struct survey {
    struct nature nature;
    struct round_record record; /* of the last round */
    double *means;
};

/* Opens round 0. The survey must stay where it is. */
void survey_init(struct survey *survey, const struct scenario *scenario, struct seed seed,
                 struct arena *arena);

/* Plays the open round, and opens the next. False after the scenario's last, or a failure. */
bool survey_step(struct survey *survey);

/* A signal's levels, from its values in SURVEY_ROUNDS rounds. A failure goes to `error`. */
struct numbers survey_levels(const struct scenario *scenario, const char *name, struct arena *arena,
                             struct error *error);
