/* Frames from admitted sellers, through the server, the codec and the engine. Whatever they say,
 * no bad price comes into force and no seller is shown what it may not see. */
#include "tests/fuzz/fuzz.h"

#include "market/drivers/net/server.h"
#include "market/drivers/simulator/backlog.h"

static struct coordinator coordinator;
static struct backlog backlog;

static void copy_demands(void *demands, const struct round_record *record)
{
    memcpy(demands, record->demands, 3 * sizeof(double));
}

static double demand_of(size_t seat, int64_t round)
{
    REQUIRE(round >= 0 && round <= coordinator.game.record.round);
    double demands[3] = {NAN, NAN, NAN};
    struct archive archive = backlog_archive(&backlog);
    struct error error;
    archive.read(archive.self, round, 1, (struct round_visitor){copy_demands, demands}, &error);
    return demands[seat];
}

static void check_sent(void *context, size_t seat, const struct message *message)
{
    int64_t first_shown = message->round;
    if (message->kind == MESSAGE_OUTCOME) {
        REQUIRE(message->outcome.demand == demand_of(seat, message->round));
        first_shown = message->outcome.prices_round;
    }
    for (size_t i = 0; message->kind == MESSAGE_HISTORY && i < message->history.demands.count; i++)
        REQUIRE(message->history.demands.values[i] == demand_of(seat, message->round + (int64_t)i));
    int64_t last_shown = first_shown + (int64_t)message->prices.count / 3 - 1;
    REQUIRE(message->prices.count == 0 ||
            last_shown + coordinator.scenario->seats[seat].price_lag <=
                coordinator.game.record.round);
}

static void check_published(void *context, const struct message *message)
{
    REQUIRE(message->kind == MESSAGE_PRICES && message->round == coordinator.game.record.round);
    for (size_t i = 0; i < message->prices.count; i++)
        REQUIRE(range_holds((struct range){1, 5}, message->prices.values[i]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct server server; /* its sockets are never opened, so its own replies go nowhere */
    struct input input = {data, size};

    backlog = (struct backlog){.seat_count = 3};
    coordinator_init(&coordinator, fuzz_scenario(take_byte(&input)), RUN_SERVED,
                     backlog_archive(&backlog), (struct round_visitor){0});
    server_init(&server, &coordinator,
                &(struct credentials){"run", .secret_key = "sixteen or more bytes"},
                (struct study_place){.number = take_byte(&input) % 2});
    fuzz_settings_id = server.settings.id;
    nanos now = SECOND;
    coordinator_start(&coordinator, (struct transport){check_sent, check_published, NULL}, now);
    while (input.size > 0) {
        uint8_t who = take_byte(&input);
        uint8_t delay = take_byte(&input);
        now += (nanos)delay * delay * 100 * MICROSECOND;
        coordinator_wake(&coordinator, now);
        struct routing_id id = {.size = who >= 250 ? 5 : 16 + who / 128,
                                .bytes = {1, who / 64 % 2}};
        struct input frame = take_frame(&input);
        server_handle(&server, who % 3, &id, frame.data, frame.size, now);
        connection_log_look_around(&server.connections, now);
        if (who % 16 == 15)
            coordinator_subscribed(&coordinator, who % 3, now);
    }
    coordinator_free(&coordinator);
    backlog_free(&backlog);
    return 0;
}
