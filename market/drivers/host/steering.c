#include "market/drivers/host/steering.h"

#include "common/config/yaml.h"

void steering_pause(struct host *host, nanos now)
{
    if (host->hold)
        return;
    host_add_event(host, (struct event){EVENT_PAUSE, .seat = THE_MARKET, .detail = ""}, now);
    host->hold = HOLD_FOR_RESUME;
    host->held_at = now;
    engine_hold(host->engine, true);
}

void steering_release(struct host *host, nanos now)
{
    if (!host->hold)
        return;
    enum event_kind kind = host->hold == HOLD_FOR_START ? EVENT_START : EVENT_RESUME;
    host_add_event(host, (struct event){kind, .seat = THE_MARKET, .detail = ""}, now);
    host->hold = HOLD_NONE;
    host_postpone(host, now - host->held_at);
    engine_leave_out(host->engine, now - host->held_at);
    engine_hold(host->engine, false);
    host_step(host, &(struct engine_event){.kind = ENGINE_WAKE, .now = now});
}

bool steering_read_link(const char *text, const struct link_config **keys, struct arena *arena,
                        struct error *error)
{
    const struct node *map = yaml_read_argument(arena, text, "link", error);
    *keys = NULL;
    if (!map || map->kind == NODE_NULL)
        return map != NULL;
    if (node_get(map, "trace"))
        return fail_input(error, "link: a trace can only be given in the scenario");
    struct link_config *read = arena_new(arena, 1, sizeof *read);
    *keys = read;
    return keys_read(LINK_KEYS, map, "a link", read, &(struct key_reading){arena, error});
}

static const struct link_config *apply(struct host *host, size_t seat, const char *text, nanos now)
{
    const struct link_config *keys = NULL;
    struct error ignored;
    if (steering_read_link(text, &keys, &host->arena, &ignored))
        engine_set_linked(host->engine, seat, links_steer(&host->links, seat, keys, now));
    host->seats[seat].was_steered = true;
    return keys;
}

void steering_set_link(struct host *host, size_t seat, const char *text, nanos now)
{
    now = host_time(host, now);
    bool was_public = engine_is_public(host->engine, seat);
    const struct link_config *keys = apply(host, seat, text, now);
    const char *detail = keys ? link_config_describe(keys, &host->arena) : "null";
    host_add_event(
        host, (struct event){EVENT_LINK, .seat = seat, .detail = detail, .own_settings = detail},
        now);
    if (engine_is_public(host->engine, seat) != was_public)
        host_step(host, &(struct engine_event){.kind = ENGINE_REROUTED, .now = now, .seat = seat});
}

void steering_restore(struct host *host, const struct event *event)
{
    apply(host, event->seat, event->own_settings, 0);
}
