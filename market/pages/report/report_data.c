#include "market/pages/report/report_data.h"

void report_data_init(struct report_data *report, const struct scenario *scenario,
                      struct arena *arena)
{
    *report = (struct report_data){0};
    tally_init(&report->tally, scenario, 1, arena);
    report->series = series_new(scenario, arena);
    report->metrics = metric_series_new(&report->tally.window.metrics, arena);
    report->season = season_means_new(scenario, arena);
    report->events = event_list_new(arena);
}

void report_data_add(void *report, const struct round_record *record)
{
    struct report_data *own = report;
    tally_add(&own->tally, record);
    series_add(own->series, &own->tally, record);
    metric_series_add(own->metrics, record);
    season_means_add(own->season, record);
}

void report_data_add_event(void *report, const struct event *event)
{
    struct report_data *own = report;
    tally_add_event(&own->tally, event);
    own->was_steered |= event->kind == EVENT_LINK && event->own_settings;
    event_list_add(own->events, event);
}
