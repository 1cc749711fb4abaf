/* All that a page shows of a run, gathered round by round: for the report and for the live view. */
#pragma once

#include "market/pages/report/season_means.h"
#include "market/pages/report/series.h"

struct chronicle {
    struct tally tally;
    struct series_store *series;
    struct season_means *season;
};

void chronicle_init(struct chronicle *chronicle, const struct scenario *scenario,
                    struct arena *arena);

/* Serves as a round visitor. */
void chronicle_add(void *chronicle, const struct round_record *record);
