#include "seller/client/net/client.h"

#include "common/program/log.h"
#include "seller/client/net/channel.h"
#include "seller/client/session/session.h"
#include "seller/external/runtime/runtime.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REMIND_AFTER (30 * SECOND)

struct client {
    const struct own_settings *own;
    struct seller_profile seller; /* for the run in hand */
    struct arena run_arena;       /* holds that, once it comes from the market */
    struct hello hello;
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
    for (size_t i = 0; i < actions->send_count; i++) {
        struct message message = actions->sends[i];
        if (message.kind == MESSAGE_PRICE && message.price.thinking >= 0)
            message.price.thinking += clock_now() - event.now;
        channel_send(&client->channel, &message);
    }
    if (actions->notice)
        log_line("%s", actions->notice);
    client->wake_at = actions->wake_at;
    if (actions->is_over)
        end(client, actions->failure);
}

static void start_session(struct client *client, const char *own_settings, nanos now)
{
    const struct seller_profile *seller = &client->seller;
    const struct policy_choice *policy = &seller->config.policy;
    client->hello.name = seller->config.name;
    client->hello.policy = policy->policy ? policy_label(policy) : NULL;
    client->hello.own_settings = own_settings;
    if (seller->config.name)
        log_set_name("seller %s", seller->config.name);
    struct session_config config = {.patience = seller->connection.patience,
                                    .notes_rejection = !connection_is_local(&seller->connection),
                                    .reads_ahead = true,
                                    .hello = &client->hello};
    client->session = session_new(seller, config, now);
}

/* The market learns why, since its operator may be the only one who reads a log. */
static void decline(struct client *client, const struct error *failure)
{
    char reason[REMARK_LIMIT + 1];
    snprintf(reason, sizeof reason, "%.*s", REMARK_LIMIT, failure->message);
    channel_send(&client->channel,
                 &(struct message){.kind = MESSAGE_GOODBYE,
                                   .goodbye = {.cause = GOODBYE_FAILED, .reason = reason}});
    end(client, failure);
}

static void take_settings(struct client *client, const struct message *message)
{
    struct arena arena = {0};
    struct merged_settings merged;
    struct error failure;
    bool is_first = client->hello.settings_id == 0;
    if (!settings_merge(&merged, client->own, message, &arena, &failure) ||
        !runtime_prepare(&merged.profile, client->own->path, is_first, &arena, &failure)) {
        decline(client, &failure);
        arena_free(&arena);
        return;
    }
    /* Trying a policy can take long enough to count as a stall, which postpones the old session. */
    nanos now = pump_now(&client->pump);
    session_free(client->session);
    arena_free(&client->run_arena);
    client->run_arena = arena;
    client->seller = merged.profile;
    client->hello.settings_id = message->settings.id;
    channel_unsubscribe(&client->channel);
    start_session(client, merged.departures, now);
    if (is_first && merged.note)
        log_line("note: %s", merged.note);
    if (message->settings.number > 0)
        log_line("run %lld of %lld, with the policy %s", (long long)message->settings.number,
                 (long long)message->settings.count, client->hello.policy);
    else if (!client->own->file)
        log_line("has its seat, and plays the policy %s", client->hello.policy);
}

static void greet(struct client *client)
{
    if (!client->is_over)
        step(client, (struct session_event){SESSION_CONNECTED, pump_now(&client->pump), NULL});
}

static void on_message(void *context, const struct message *message)
{
    struct client *client = context;
    nanos now = pump_now(&client->pump);
    if (client->is_waiting)
        log_line("reached the market");
    client->is_waiting = false;
    if (client->is_over)
        return;
    if (message->kind != MESSAGE_SETTINGS) {
        step(client, (struct session_event){SESSION_MESSAGE, now, message});
    } else {
        if (message->settings.id != client->hello.settings_id)
            take_settings(client, message);
        greet(client);
        now = pump_now(&client->pump);
    }
    enum watchdog_advice advice = watchdog_hear(&client->watchdog, message, now);
    if (advice == WATCHDOG_PING)
        channel_send(&client->channel, &(struct message){.kind = MESSAGE_PING});
    if (advice == WATCHDOG_FEED_DEAD)
        log_line("nothing comes from %s; the prices come with each demand instead",
                 client->seller.connection.prices);
}

static void on_connection(void *context, enum connection_step how)
{
    struct client *client = context;
    watchdog_follow(&client->watchdog, how, pump_now(&client->pump));
    if (how != CONNECTION_READY)
        return;
    client->hello.connection++;
    client->hello.round_trip = client->watchdog.round_trip;
    greet(client);
}

static void on_failure(void *context, const struct error *failure)
{
    end(context, failure);
}

static void reconnect(struct client *client, nanos now)
{
    const struct connection *connection = &client->seller.connection;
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
    if (!client->is_over && now >= watchdog_due_at(&client->watchdog))
        reconnect(client, now);
    if (!client->is_over && now >= client->wake_at)
        step(client, (struct session_event){SESSION_WAKE, now, NULL});
    return earlier(channel_turn(&client->channel, now),
                   earlier(client->wake_at, watchdog_due_at(&client->watchdog)));
}

static void stalled(void *context, nanos duration)
{
    struct client *client = context;
    client->wake_at = earlier(client->wake_at, session_postpone(client->session, duration));
    watchdog_postpone(&client->watchdog, duration);
}

static void interrupt(void *context, int signal_number)
{
    struct client *client = context;
    struct message goodbye = {.kind = MESSAGE_GOODBYE,
                              .goodbye = {.reason = "stopped by a signal"}};
    channel_send(&client->channel, &goodbye);
    end(client, NULL);
}

bool client_run(const struct seller_profile *seller, const struct own_settings *own,
                struct error *error)
{
    nanos now = clock_now();
    struct client *client = memory_new(1, sizeof *client);
    client->own = own;
    client->seller = *seller;
    client->error = error;
    client->hello.takes_settings = true;
    start_session(client, own->policy ? UNKNOWN_POLICY : "", now);
    watchdog_init(&client->watchdog, seller->connection.patience, now);
    error->kind = ERROR_NONE;
    struct channel_owner owner = {on_message, on_connection, on_failure, client};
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
    arena_free(&client->run_arena);
    free(client);
    return error->kind == ERROR_NONE;
}
