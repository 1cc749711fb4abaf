/* All that a page shows of a run, gathered round by round: for the report and for the live view. */
#pragma once

#include "market/pages/report/event_list.h"
#include "market/pages/report/metric_series.h"
#include "market/pages/report/season_means.h"
#include "market/pages/report/series.h"

struct report_data {
    struct tally tally;
    struct series_store *series;
    struct metric_series *metrics;
    struct season_means *season;
    struct event_list *events;
    bool was_steered;
};

void report_data_init(struct report_data *report, const struct scenario *scenario,
                      struct arena *arena);

/* These serve as visitors. */
void report_data_add(void *report, const struct round_record *record);
void report_data_add_event(void *report, const struct event *event);
