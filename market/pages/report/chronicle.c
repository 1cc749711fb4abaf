#include "market/pages/report/chronicle.h"

void chronicle_init(struct chronicle *chronicle, const struct scenario *scenario,
                    struct arena *arena)
{
    *chronicle = (struct chronicle){0};
    tally_init(&chronicle->tally, scenario, 1, arena);
    chronicle->series = series_new(scenario, arena);
    chronicle->season = season_means_new(scenario, arena);
    chronicle->events = event_list_new(arena);
}

void chronicle_add(void *chronicle, const struct round_record *record)
{
    struct chronicle *own = chronicle;
    tally_add(&own->tally, record);
    series_add(own->series, &own->tally, record);
    season_means_add(own->season, record);
}

void chronicle_add_event(void *chronicle, const struct event *event)
{
    struct chronicle *own = chronicle;
    tally_add_event(&own->tally, event);
    own->was_steered |= event->kind == EVENT_LINK && event->own_settings;
    event_list_add(own->events, event);
}
