/* Frames from a market, through the codec, the session and the learners. Whatever they say, the
 * seller only ever posts prices in its range. */
#include "tests/fuzz/fuzz.h"

#include "seller/client/session/session.h"

static void step(struct session *session, struct session_event event)
{
    const struct session_actions *actions = session_step(session, &event);
    REQUIRE(actions->send_count <= COUNT_OF(actions->sends));
    for (size_t i = 0; i < actions->send_count; i++) {
        const struct message *sent = &actions->sends[i];
        REQUIRE(sent->kind != MESSAGE_PRICE ||
                range_holds((struct range){1, 5}, sent->price.value));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct codec codec;
    codec.run = "run";
    struct input input = {data, size};

    struct seller_profile profile = scenario_profile(fuzz_scenario(0), take_byte(&input) % 3);
    struct session *session =
        session_new(&profile,
                    (struct session_config){20 * SECOND, 0, true, size % 2,
                                            &(struct hello){.round_trip = SECOND}},
                    0);
    nanos now = 0;
    while (input.size > 0) {
        uint8_t delay = take_byte(&input);
        now += (nanos)delay * delay * 400 * MICROSECOND;
        step(session,
             (struct session_event){delay % 32 ? SESSION_WAKE : SESSION_CONNECTED, now, NULL});
        struct input frame = take_frame(&input);
        struct message message;
        if (codec_decode(&codec, frame.data, frame.size, &message) == DECODE_OK)
            step(session, (struct session_event){SESSION_MESSAGE, now, &message});
    }
    session_free(session);
    return 0;
}
