/* All that a page shows of a run, gathered round by round: for the report and for the live view. */
#pragma once

#include "market/pages/report/event_list.h"
#include "market/pages/report/season_means.h"
#include "market/pages/report/series.h"

struct chronicle {
    struct tally tally;
    struct series_store *series;
    struct season_means *season;
    struct event_list *events;
    bool was_steered;
};

void chronicle_init(struct chronicle *chronicle, const struct scenario *scenario,
                    struct arena *arena);

/* These serve as visitors. */
void chronicle_add(void *chronicle, const struct round_record *record);
void chronicle_add_event(void *chronicle, const struct event *event);
