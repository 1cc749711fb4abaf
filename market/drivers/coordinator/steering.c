#include "market/drivers/coordinator/steering.h"

#include "common/config/yaml.h"

void steering_pause(struct coordinator *coordinator, nanos now)
{
    if (coordinator->hold)
        return;
    coordinator_add_event(coordinator,
                          (struct event){EVENT_PAUSE, .seat = THE_MARKET, .detail = ""}, now);
    coordinator->hold = HOLD_FOR_RESUME;
    coordinator->held_at = now;
    engine_hold(coordinator->engine, true);
}

void steering_release(struct coordinator *coordinator, nanos now)
{
    if (!coordinator->hold)
        return;
    enum event_kind kind = coordinator->hold == HOLD_FOR_START ? EVENT_START : EVENT_RESUME;
    coordinator_add_event(coordinator, (struct event){kind, .seat = THE_MARKET, .detail = ""}, now);
    coordinator->hold = HOLD_NONE;
    coordinator_postpone(coordinator, now - coordinator->held_at);
    engine_leave_out(coordinator->engine, now - coordinator->held_at);
    engine_hold(coordinator->engine, false);
    coordinator_step(coordinator, &(struct engine_event){.kind = ENGINE_WAKE, .now = now});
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

static const struct link_config *apply(struct coordinator *coordinator, size_t seat,
                                       const char *text, nanos now)
{
    const struct link_config *keys = NULL;
    struct error ignored;
    if (steering_read_link(text, &keys, &coordinator->arena, &ignored))
        engine_set_linked(coordinator->engine, seat,
                          links_steer(&coordinator->links, seat, keys, now));
    coordinator->seats[seat].was_steered = true;
    return keys;
}

void steering_set_link(struct coordinator *coordinator, size_t seat, const char *text, nanos now)
{
    now = coordinator_time(coordinator, now);
    bool was_public = engine_is_public(coordinator->engine, seat);
    const struct link_config *keys = apply(coordinator, seat, text, now);
    const char *detail = keys ? link_config_describe(keys, &coordinator->arena) : "null";
    coordinator_add_event(
        coordinator,
        (struct event){EVENT_LINK, .seat = seat, .detail = detail, .own_settings = detail}, now);
    if (engine_is_public(coordinator->engine, seat) != was_public)
        coordinator_step(coordinator,
                         &(struct engine_event){.kind = ENGINE_REROUTED, .now = now, .seat = seat});
}

void steering_restore(struct coordinator *coordinator, const struct event *event)
{
    apply(coordinator, event->seat, event->own_settings, 0);
}
