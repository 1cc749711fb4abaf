#include "market/pages/report/event_list.h"

#include <stdio.h>

enum {
    KEPT = 300
};

struct event_list {
    size_t count;
    struct {
        struct event event;
        char detail[240];
    } ring[KEPT];
};

struct event_list *event_list_new(struct arena *arena)
{
    return arena_new(arena, 1, sizeof(struct event_list));
}

void event_list_add(struct event_list *list, const struct event *event)
{
    size_t place = list->count++ % KEPT;
    list->ring[place].event = *event;
    snprintf(list->ring[place].detail, sizeof list->ring[place].detail, "%s", event->detail);
}

json_t *event_list_to_json(const struct event_list *list)
{
    json_t *latest = json_array();
    for (size_t i = list->count > KEPT ? list->count - KEPT : 0; i < list->count; i++) {
        const struct event *event = &list->ring[i % KEPT].event;
        json_t *seat =
            event->seat == THE_MARKET ? json_null() : json_integer((json_int_t)event->seat);
        json_array_append_new(latest, json_pack("{s:o, s:I, s:o, s:s, s:o}", "seconds",
                                                json_figure(event->time / 1e9), "round",
                                                (json_int_t)event->round, "seat", seat, "kind",
                                                EVENT_NAMES[event->kind], "detail",
                                                json_text(list->ring[i % KEPT].detail)));
    }
    return json_pack("{s:I, s:o}", "count", (json_int_t)list->count, "latest", latest);
}
