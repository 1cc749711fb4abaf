#include "seller/net/client.h"

#include "common/base/log.h"
#include "seller/net/channel.h"
#include "seller/session/session.h"

#include <stdlib.h>

/* A connection can die without either end noticing, and libzmq gives up for good after some
 * errors. So after this long without a word the seller connects anew. */
#define RECONNECT_AFTER (5 * SECOND)
#define REMIND_AFTER (30 * SECOND)

struct client {
    const struct seller_profile *seller;
    struct pump pump;
    struct channel channel;
    struct session *session;
    nanos wake_at;
    nanos reconnect_at;
    nanos remind_at;
    bool is_waiting; /* and has said so */
    bool is_over;
    struct error *error;
};

static void end(struct client *client, const struct error *failure)
{
    if (failure && !client->is_over)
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
    if (client->is_waiting)
        log_line("reached the market");
    client->is_waiting = false;
    step(client, (struct session_event){SESSION_MESSAGE, clock_now(), message});
    client->reconnect_at = clock_now() + RECONNECT_AFTER;
}

static void on_connected(void *context)
{
    step(context, (struct session_event){SESSION_CONNECTED, clock_now(), NULL});
}

static void on_failure(void *context, const struct error *failure)
{
    end(context, failure);
}

static void reconnect(struct client *client, nanos now)
{
    const struct connection *connection = &client->seller->connection;
    if (!client->is_waiting || now >= client->remind_at) {
        log_line("waiting for the market at %s (patience %s)", connection->requests,
                 duration_format(connection->patience).text);
        client->is_waiting = true;
        client->remind_at = now + REMIND_AFTER;
    }
    client->reconnect_at = now + RECONNECT_AFTER;
    struct error failure;
    if (!channel_connect(&client->channel, &failure))
        end(client, &failure);
}

static nanos turn(void *context, nanos now)
{
    struct client *client = context;
    if (!client->is_over && now >= client->reconnect_at)
        reconnect(client, now);
    if (!client->is_over && now >= client->wake_at)
        step(client, (struct session_event){SESSION_WAKE, now, NULL});
    return earlier(client->wake_at, client->reconnect_at);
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
    client->session = session_new(seller, seller->connection.patience, now);
    client->reconnect_at = now + RECONNECT_AFTER;
    error->kind = ERROR_NONE;
    struct channel_owner owner = {on_message, on_connected, on_failure, client};
    channel_init(&client->channel, &client->pump, &seller->connection, owner);
    if (pump_open(&client->pump, (struct pump_owner){turn, interrupt, client}, error) &&
        channel_connect(&client->channel, error)) {
        pump_run(&client->pump);
        channel_linger(&client->channel);
    }
    pump_close(&client->pump);
    session_free(client->session);
    free(client);
    return error->kind == ERROR_NONE;
}
