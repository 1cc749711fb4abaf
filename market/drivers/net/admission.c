#include "market/drivers/net/admission.h"

#include "common/base/text.h"

#include <stdio.h>
#include <string.h>

static const char SEAT_IS_TAKEN[] = "the seat is taken: another process is playing it";

static const char *name_of(const struct server *server, size_t seat)
{
    return server->coordinator->scenario->names.items[seat];
}

static bool same_process(const struct routing_id *a, const struct routing_id *b)
{
    return a->size > 0 && b->size > 0 && memcmp(a->bytes, b->bytes, INSTANCE_BYTES) == 0;
}

static bool same_connection(const struct routing_id *a, const struct routing_id *b)
{
    return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

bool server_hears(const struct server *server, size_t seat, nanos now)
{
    const struct occupant *occupant = &server->occupants[seat];
    return occupant->id.size > 0 &&
           now - occupant->heard_at <= connection_log_silence(&server->connections, seat);
}

/* Settles whether a second process may have a seat. It may if the first is gone or silent, and is
 * refused once the first has spoken again; until either shows, it gets no answer and asks again. */
static bool may_take_over(struct server *server, size_t seat, const struct routing_id *id,
                          nanos now)
{
    struct occupant *occupant = &server->occupants[seat];
    struct message ping = {.kind = MESSAGE_PING};
    if (!server_hears(server, seat, now) || !server_send(server, &occupant->id, &ping))
        return true;
    if (!same_process(id, &occupant->challenger)) {
        occupant->challenger = *id;
        occupant->challenged_at = now;
    } else if (occupant->heard_at > occupant->challenged_at) {
        server_refuse(server, seat, id, DROP_SEAT_TAKEN, SEAT_IS_TAKEN);
    }
    return false;
}

/* Whether this connection holds the seat, now or already. Only a hello takes it from another. */
static bool holds_seat(struct server *server, size_t seat, const struct routing_id *id,
                       const struct message *message, nanos now)
{
    struct occupant *occupant = &server->occupants[seat];
    if (same_connection(id, &occupant->id))
        return true;
    if (message->kind == MESSAGE_GOODBYE && !coordinator_has_played_out(server->coordinator))
        return false;
    /* A seller that outlived the market's restart need not notice it, and takes its empty seat
     * with whatever it says next. */
    if (occupant->id.size > 0 && message->kind != MESSAGE_HELLO) {
        if (!same_process(id, &occupant->id))
            server_refuse(server, seat, id, DROP_SEAT_TAKEN, SEAT_IS_TAKEN);
        return false;
    }
    if (!same_process(id, &occupant->id) && !may_take_over(server, seat, id, now))
        return false;
    if (!same_process(id, &occupant->id))
        rate_limiter_renew(&occupant->limiter, now);
    occupant->id = occupant->last_id = *id;
    return true;
}

static bool has_right_name(struct server *server, size_t seat, const struct routing_id *id,
                           const struct hello *hello)
{
    bool awaits_name = server->coordinator->mode == RUN_SERVED && hello->takes_settings &&
                       hello->settings_id != server->settings.id && !*hello->name;
    if (awaits_name || text_same(hello->name, name_of(server, seat)) ||
        same_connection(id, &server->occupants[seat].id))
        return true;
    char reason[200];
    snprintf(reason, sizeof reason, "this key is bound to the seat '%s', not to the name given",
             name_of(server, seat));
    server_refuse(server, seat, id, DROP_UNEXPECTED, reason);
    return false;
}

/* For a seller that cannot be sent its settings, and has only its file to go by. */
static bool file_will_do(struct server *server, size_t seat, const struct routing_id *id,
                         const struct hello *hello)
{
    const struct seat_offer *offer = seat_settings_for(&server->settings, seat);
    bool is_study = server->settings.place.number > 0;
    if (!is_study && !offer->changed_key && *hello->name)
        return true;
    char need[200] = "it has no file";
    if (is_study)
        snprintf(need, sizeof need,
                 "this market plays a study, whose sellers stay from run to run");
    else if (offer->changed_key)
        snprintf(need, sizeof need, "this run differs from the seller's file in '%.80s'",
                 offer->changed_key);
    char reason[400];
    snprintf(reason, sizeof reason, "%s, and %s", need,
             hello->takes_settings
                 ? "its settings are too large to send; 'market init' can write a file for each run"
                 : "this seller cannot take its settings from the market; upgrade it to a release "
                   "that accepts invitations");
    server_refuse(server, seat, id, DROP_UNEXPECTED, reason);
    return false;
}

static void send_settings(struct server *server, size_t seat, const struct routing_id *id,
                          nanos now)
{
    const struct message *settings = &seat_settings_for(&server->settings, seat)->message;
    struct occupant *occupant = &server->occupants[seat];
    occupant->outdated = *id;
    if (same_connection(id, &occupant->id))
        occupant->id.size = 0;
    size_t numbers =
        (strlen(settings->settings.file) + strlen(settings->settings.baseline)) / sizeof(double);
    if (rate_limiter_spend(&occupant->limiter, numbers, now))
        server_send(server, id, settings);
    else
        server->coordinator->dropped[DROP_RATE_LIMITED]++;
}

/* Whether this connection plays by the run's settings. In a study only a Hello can show that, since
 * anything else may be left over from the run before. */
static bool has_settings(struct server *server, size_t seat, const struct routing_id *id,
                         const struct message *message, nanos now)
{
    struct occupant *occupant = &server->occupants[seat];
    bool is_outdated = same_connection(id, &occupant->outdated);
    if (message->kind == MESSAGE_HELLO) {
        const struct hello *hello = &message->hello;
        if (!hello->takes_settings || !seat_settings_for(&server->settings, seat)->fits_in_frame)
            return file_will_do(server, seat, id, hello);
        if (hello->settings_id != server->settings.id)
            send_settings(server, seat, id, now);
        else if (is_outdated)
            occupant->outdated.size = 0;
        return hello->settings_id == server->settings.id;
    }
    if (same_connection(id, &occupant->id) || (!is_outdated && server->settings.place.number == 0))
        return true;
    if (same_connection(id, &occupant->last_id) && !is_outdated)
        return true;
    if (message->kind == MESSAGE_PING && seat_settings_for(&server->settings, seat)->fits_in_frame)
        send_settings(server, seat, id, now);
    return false;
}

static enum arrival arrival_of(const struct occupant *occupant, const struct routing_id *id,
                               const struct message *message)
{
    if (same_connection(id, &occupant->last_id))
        return ARRIVAL_NONE;
    bool is_first = message->kind == MESSAGE_HELLO && message->hello.connection == 1;
    bool is_new = occupant->last_id.size > 0 ? !same_process(id, &occupant->last_id) : is_first;
    return is_new ? ARRIVAL_NEW_PROCESS : ARRIVAL_NEW_CONNECTION;
}

bool admission_allows(struct server *server, size_t seat, const struct routing_id *id,
                      const struct message *message, enum arrival *arrival, nanos now)
{
    *arrival = arrival_of(&server->occupants[seat], id, message);
    return (message->kind != MESSAGE_HELLO || has_right_name(server, seat, id, &message->hello)) &&
           (server->coordinator->mode != RUN_SERVED ||
            has_settings(server, seat, id, message, now)) &&
           holds_seat(server, seat, id, message, now);
}
