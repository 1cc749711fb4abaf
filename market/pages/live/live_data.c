#include "market/pages/live/live_data.h"

static const char *const STATE_NAMES[PLAY_STATE_COUNT] = {
    "waiting", "held", "playing", "paused", "stopped", "failed", "between runs", "finished"};

/* A slider stands for both directions, so it shows their mean. */
static json_t *link_to_json(const struct link *link)
{
    const struct link_path *up = &link->paths[TO_MARKET];
    const struct link_path *down = &link->paths[TO_SELLER];
    return json_pack("{s:f, s:f, s:b, s:b}", "latency_ms",
                     (double)(up->latency + down->latency) / 2 / MILLISECOND, "loss",
                     (up->loss + down->loss) / 2, "is_cut", up->loss == 1 || down->loss == 1,
                     "is_perfect", link_is_perfect(link));
}

json_t *live_data(const struct mirror_view *view, bool has_controls)
{
    const struct tally *tally = &view->report.tally;
    json_t *sellers = json_array();
    json_t *answering = json_array();
    json_t *links = json_array();
    for (size_t i = 0; i < tally->scenario->seat_count; i++) {
        const struct presence *seller = &view->sellers[i];
        json_array_append_new(sellers, json_pack("{s:b, s:b}", "connected", seller->is_connected,
                                                 "late", seller->is_late));
        json_array_append_new(answering, json_boolean(recent_is_answering(view->recent, tally, i)));
        json_array_append_new(links, link_to_json(&seller->link));
    }
    return json_pack("{s:b, s:s, s:b, s:o, s:o, s:o, s:o}", "is_over", view->state == PLAY_FINISHED,
                     "state", STATE_NAMES[view->state], "has_controls", has_controls, "sellers",
                     sellers, "answering", answering, "links", links, "recent",
                     recent_to_json(view->recent));
}
