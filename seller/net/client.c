#include "seller/net/client.h"

#include "common/program/log.h"
#include "seller/net/channel.h"
#include "seller/net/watchdog.h"
#include "seller/session/session.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REMIND_AFTER (30 * SECOND)

struct client {
    const struct seller_profile *seller;
    struct pump pump;
    struct channel channel;
    struct session *session;
    nanos wake_at;
    struct watchdog watchdog;
    nanos remind_at;
    bool is_waiting; /* and has said so */
    bool is_over;
    struct error *error;
};

static void end(struct client *client, const struct error *failure)
{
    if (failure && !failure->is_interruption && !client->is_over)
        *client->error = *failure;
    client->is_over = true;
    pump_stop(&client->pump);
}

static void step(struct client *client, struct session_event event)
{
    const struct session_actions *actions = session_step(client->session, &event);
    for (size_t i = 0; i < actions->send_count; i++)
        channel_send(&client->channel, &actions->sends[i]);
    if (actions->notice)
        log_line("%s", actions->notice);
    client->wake_at = actions->wake_at;
    if (actions->is_over)
        end(client, actions->failure);
}

static void on_message(void *context, const struct message *message)
{
    struct client *client = context;
    nanos now = pump_now(&client->pump);
    if (client->is_waiting)
        log_line("reached the market");
    client->is_waiting = false;
    step(client, (struct session_event){SESSION_MESSAGE, now, message});
    enum watchdog_advice advice = watchdog_hear(&client->watchdog, message, now);
    if (advice == WATCHDOG_PING)
        channel_send(&client->channel, &(struct message){.kind = MESSAGE_PING});
    if (advice == WATCHDOG_FEED_DEAD)
        log_line("nothing comes from %s; the prices come with each demand instead",
                 client->seller->connection.prices);
}

static void on_connected(void *context)
{
    struct client *client = context;
    step(client, (struct session_event){SESSION_CONNECTED, pump_now(&client->pump), NULL});
}

static void on_failure(void *context, const struct error *failure)
{
    end(context, failure);
}

static void reconnect(struct client *client, nanos now)
{
    const struct connection *connection = &client->seller->connection;
    if (!client->is_waiting || now >= client->remind_at) {
        const char *trouble = channel_trouble(&client->channel);
        log_line("waiting for the market at %s (patience %s)%s%s", connection->requests,
                 duration_format(connection->patience).text, *trouble ? ": " : "", trouble);
        client->is_waiting = true;
        client->remind_at = now + REMIND_AFTER;
    }
    watchdog_reset(&client->watchdog, now);
    struct error failure;
    if (!channel_connect(&client->channel, &failure))
        end(client, &failure);
}

static nanos turn(void *context, nanos now)
{
    struct client *client = context;
    if (!client->is_over && now >= client->watchdog.reconnect_at)
        reconnect(client, now);
    if (!client->is_over && now >= client->wake_at)
        step(client, (struct session_event){SESSION_WAKE, now, NULL});
    return earlier(channel_turn(&client->channel, now),
                   earlier(client->wake_at, client->watchdog.reconnect_at));
}

static void stalled(void *context, nanos duration)
{
    struct client *client = context;
    client->wake_at = session_postpone(client->session, duration);
    watchdog_postpone(&client->watchdog, duration);
}

static void interrupt(void *context, int signal_number)
{
    struct client *client = context;
    struct message goodbye = {.kind = MESSAGE_GOODBYE,
                              .goodbye = {GOODBYE_LEAVING, "stopped by a signal"}};
    channel_send(&client->channel, &goodbye);
    end(client, NULL);
}

bool client_run(const struct seller_profile *seller, struct error *error)
{
    nanos now = clock_now();
    struct client *client = memory_new(1, sizeof *client);
    client->seller = seller;
    client->error = error;
    struct session_terms terms = {.patience = seller->connection.patience,
                                  .notes_rejection = !connection_is_local(&seller->connection)};
    client->session = session_new(seller, terms, now);
    watchdog_reset(&client->watchdog, now);
    error->kind = ERROR_NONE;
    struct channel_owner owner = {on_message, on_connected, on_failure, client};
    channel_init(&client->channel, &client->pump, &seller->connection, owner);
    if (pump_open(&client->pump, (struct pump_owner){turn, interrupt, stalled, client}, error) &&
        channel_connect(&client->channel, error)) {
        pump_run(&client->pump);
        channel_linger(&client->channel);
    }
    pump_close(&client->pump);
    size_t used = strlen(error->message);
    if (error->kind == ERROR_RUNTIME && *channel_trouble(&client->channel))
        snprintf(error->message + used, sizeof error->message - used, ": %s",
                 channel_trouble(&client->channel));
    channel_free(&client->channel);
    session_free(client->session);
    free(client);
    return error->kind == ERROR_NONE;
}
