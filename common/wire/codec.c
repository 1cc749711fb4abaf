#include "common/wire/codec.h"

#include "bertrand_v1.pb-c.h"
#include "common/market/seasons.h"

#include <assert.h>
#include <math.h>
#include <string.h>

typedef Bertrand__V1__Envelope envelope_t;

#define BODY(name) BERTRAND__V1__ENVELOPE__BODY_##name

struct declarations {
    Bertrand__V1__Signal items[SIGNAL_LIMIT];
    Bertrand__V1__Signal *pointers[SIGNAL_LIMIT];
};

/* Room for whichever body an envelope points at. */
union body {
    Bertrand__V1__Hello hello;
    Bertrand__V1__Ping ping;
    Bertrand__V1__Price price;
    Bertrand__V1__CatchUp catch_up;
    struct {
        Bertrand__V1__Status status;
        struct declarations declarations;
    };
    Bertrand__V1__Outcome outcome;
    Bertrand__V1__History history;
    Bertrand__V1__Rejection rejection;
    Bertrand__V1__Prices prices;
    Bertrand__V1__Goodbye goodbye;
    Bertrand__V1__Settings settings;
};

#define ATTACH(field, name)                                                                        \
    (bertrand__v1__##field##__init(&body->field), envelope->field = &body->field,                  \
     envelope->body_case = BODY(name))

#define PUT_SERIES(body, field, series)                                                            \
    ((body).field = (double *)(series).values, (body).n_##field = (series).count)
#define SERIES_OF(body, field) ((struct series){(body)->field, (body)->n_##field})

/* Sellers of an earlier release know this one signal, as a byte beside each price. */
static ProtobufCBinaryData sold_out_of(struct codec *codec, const struct message *message)
{
    const struct signals *declared = message->declared;
    const struct signal *signal = declared ? signals_find(declared, SIGNAL_SOLD_OUT) : NULL;
    size_t count = signal ? message->prices.count : 0;
    for (size_t i = 0; i < count; i++) {
        const double *row =
            message->public_signals.values + i / declared->seat_count * declared->public_size;
        codec->flags[i] = row[signal_place(signal, i % declared->seat_count)] != 0;
    }
    return (ProtobufCBinaryData){count, codec->flags};
}

static void fill_signals(struct declarations *room, Bertrand__V1__Status *status,
                         const struct signals *declared)
{
    status->signals = room->pointers;
    status->n_signals = declared ? declared->count : 0;
    for (size_t k = 0; k < status->n_signals; k++) {
        const struct signal *each = &declared->items[k];
        Bertrand__V1__Signal *signal = room->pointers[k] = &room->items[k];
        bertrand__v1__signal__init(signal);
        signal->name = (char *)each->name;
        signal->is_own = each->visibility == SIGNAL_OWN;
        signal->is_by_seller = each->is_by_seat;
        signal->is_after_sales = each->timing == SIGNAL_AFTER_SALES;
    }
}

/* protobuf-c's fields are not const, though packing only reads them. */
static void fill_body(struct codec *codec, envelope_t *envelope, union body *body,
                      const struct message *message)
{
    switch (message->kind) {
    case MESSAGE_HELLO:
        ATTACH(hello, HELLO);
        body->hello.name = (char *)message->hello.name;
        body->hello.policy = (char *)message->hello.policy;
        body->hello.own_settings = (char *)message->hello.own_settings;
        body->hello.takes_settings = message->hello.takes_settings;
        body->hello.settings_id = message->hello.settings_id;
        body->hello.connection = message->hello.connection;
        body->hello.round_trip_ns = (uint64_t)message->hello.round_trip;
        break;
    case MESSAGE_SETTINGS:
        ATTACH(settings, SETTINGS);
        body->settings.id = message->settings.id;
        body->settings.file = (char *)message->settings.file;
        body->settings.baseline = (char *)message->settings.baseline;
        body->settings.number = (uint64_t)message->settings.number;
        body->settings.count = (uint64_t)message->settings.count;
        break;
    case MESSAGE_PING:
        ATTACH(ping, PING);
        break;
    case MESSAGE_PRICE:
        ATTACH(price, PRICE);
        body->price.value = message->price.value;
        body->price.settled_rounds = (uint64_t)message->price.settled_rounds;
        body->price.thinking_ns =
            message->price.thinking < 0 ? 0 : (uint64_t)later(message->price.thinking, 1);
        break;
    case MESSAGE_CATCH_UP:
        ATTACH(catch_up, CATCH_UP);
        break;
    case MESSAGE_STATUS:
        ATTACH(status, STATUS);
        body->status.epoch = message->status.epoch;
        body->status.price_lag = (uint32_t)message->status.price_lag;
        body->status.wants_price = message->status.wants_price;
        body->status.is_lockstep = message->status.is_lockstep;
        body->status.is_public = message->status.is_public;
        body->status.season_length = (uint32_t)message->status.season_length;
        body->status.stock = message->status.stock;
        fill_signals(&body->declarations, &body->status, message->declared);
        PUT_SERIES(body->status, first_signals, message->next_signals);
        break;
    case MESSAGE_OUTCOME:
        ATTACH(outcome, OUTCOME);
        body->outcome.demand = message->outcome.demand;
        body->outcome.price = message->outcome.price;
        body->outcome.missed = message->outcome.missed;
        body->outcome.prices_round = (uint64_t)message->outcome.prices_round;
        PUT_SERIES(body->outcome, prices, message->prices);
        PUT_SERIES(body->outcome, public_signals, message->public_signals);
        PUT_SERIES(body->outcome, own_signals, message->own_signals);
        PUT_SERIES(body->outcome, next_signals, message->next_signals);
        body->outcome.sold_out = sold_out_of(codec, message);
        break;
    case MESSAGE_HISTORY:
        ATTACH(history, HISTORY);
        body->history.open_round = (uint64_t)message->history.open_round;
        PUT_SERIES(body->history, demands, message->history.demands);
        PUT_SERIES(body->history, prices, message->prices);
        PUT_SERIES(body->history, public_signals, message->public_signals);
        PUT_SERIES(body->history, own_signals, message->own_signals);
        PUT_SERIES(body->history, next_signals, message->next_signals);
        body->history.sold_out = sold_out_of(codec, message);
        break;
    case MESSAGE_REJECTION:
        ATTACH(rejection, REJECTION);
        body->rejection.reason = (char *)message->rejection.reason;
        body->rejection.standing_price = message->rejection.standing_price;
        break;
    case MESSAGE_PRICES:
        ATTACH(prices, PRICES);
        PUT_SERIES(body->prices, values, message->prices);
        PUT_SERIES(body->prices, public_signals, message->public_signals);
        body->prices.sold_out = sold_out_of(codec, message);
        break;
    case MESSAGE_GOODBYE:
        ATTACH(goodbye, GOODBYE);
        body->goodbye.cause = (Bertrand__V1__Goodbye__Cause)message->goodbye.cause;
        body->goodbye.reason = (char *)message->goodbye.reason;
        body->goodbye.more_runs = message->goodbye.more_runs;
        break;
    }
}

size_t codec_encode(struct codec *codec, const struct message *message)
{
    envelope_t envelope = BERTRAND__V1__ENVELOPE__INIT;
    envelope.version = PROTOCOL_VERSION;
    envelope.run = (char *)codec->run;
    envelope.round = (uint64_t)message->round;
    union body body;
    assert(message->prices.count <= PAGE_VALUES);
    fill_body(codec, &envelope, &body, message);
    return bertrand__v1__envelope__pack(&envelope, codec->frame);
}

static void *take_scratch(void *context, size_t size)
{
    struct codec *codec = context;
    if (size > sizeof codec->scratch - codec->scratch_used)
        return NULL;
    void *block = codec->scratch + codec->scratch_used;
    size_t alignment = _Alignof(max_align_t);
    codec->scratch_used += (size + alignment - 1) / alignment * alignment;
    return block;
}

static void leave_scratch(void *context, void *block)
{
    /* All of it is reclaimed at the next decode. */
}

/* Capped far beyond any real round or duration, so that the cores can add to it without overflow.
 */
static int64_t capped(uint64_t value)
{
    return value > INT64_MAX / 4 ? INT64_MAX / 4 : (int64_t)value;
}

static bool all_finite(struct series series)
{
    for (size_t i = 0; i < series.count; i++) {
        if (!isfinite(series.values[i]))
            return false;
    }
    return true;
}

static bool all_usable(struct series signals)
{
    for (size_t i = 0; i < signals.count; i++) {
        if (!(fabs(signals.values[i]) <= KEY_HUGE) && signals.values[i] != INFINITY)
            return false;
    }
    return true;
}

/* A market of an earlier release has one public signal at most, and sends it as bytes. */
static void take_prices(struct codec *codec, struct message *message, struct series prices,
                        struct series signals, ProtobufCBinaryData sold_out)
{
    message->prices = prices;
    message->public_signals = signals;
    if (signals.count > 0 || sold_out.len > PAGE_VALUES)
        return;
    for (size_t i = 0; i < sold_out.len; i++)
        codec->flag_values[i] = sold_out.data[i] != 0;
    message->public_signals = (struct series){codec->flag_values, sold_out.len};
}

/* Only `items` and `count` are set, since the layout depends on the number of sellers. */
static bool take_signals(struct codec *codec, const Bertrand__V1__Status *status,
                         struct message *message)
{
    codec->declared = (struct signals){.items = codec->signal_list, .count = status->n_signals};
    message->declared = &codec->declared;
    message->next_signals = SERIES_OF(status, first_signals);
    for (size_t k = 0; k < status->n_signals; k++) {
        const Bertrand__V1__Signal *each = status->signals[k];
        if (k == SIGNAL_LIMIT || !signal_name_is_valid(each->name))
            return false;
        codec->signal_list[k] =
            (struct signal){each->name, each->is_own ? SIGNAL_OWN : SIGNAL_PUBLIC,
                            each->is_after_sales ? SIGNAL_AFTER_SALES : SIGNAL_BEFORE_PRICING,
                            .is_by_seat = each->is_by_seller};
    }
    return true;
}

static bool read_body(struct codec *codec, const envelope_t *envelope, struct message *message)
{
    switch (envelope->body_case) {
    case BODY(HELLO):
        message->kind = MESSAGE_HELLO;
        message->hello = (struct hello){.name = envelope->hello->name,
                                        .policy = envelope->hello->policy,
                                        .own_settings = envelope->hello->own_settings,
                                        .settings_id = envelope->hello->settings_id,
                                        .round_trip = capped(envelope->hello->round_trip_ns),
                                        .connection = envelope->hello->connection,
                                        .takes_settings = envelope->hello->takes_settings};
        return true;
    case BODY(SETTINGS):
        message->kind = MESSAGE_SETTINGS;
        message->settings.id = envelope->settings->id;
        message->settings.file = envelope->settings->file;
        message->settings.baseline = envelope->settings->baseline;
        message->settings.number = capped(envelope->settings->number);
        message->settings.count = capped(envelope->settings->count);
        return message->settings.id != 0;
    case BODY(PING):
        message->kind = MESSAGE_PING;
        return true;
    case BODY(PRICE):
        message->kind = MESSAGE_PRICE;
        message->price.value = envelope->price->value;
        message->price.settled_rounds = capped(envelope->price->settled_rounds);
        message->price.thinking =
            envelope->price->thinking_ns ? capped(envelope->price->thinking_ns) : -1;
        return true;
    case BODY(CATCH_UP):
        message->kind = MESSAGE_CATCH_UP;
        return true;
    case BODY(STATUS):
        message->kind = MESSAGE_STATUS;
        message->status.epoch = envelope->status->epoch;
        message->status.price_lag = envelope->status->price_lag;
        message->status.wants_price = envelope->status->wants_price;
        message->status.is_lockstep = envelope->status->is_lockstep;
        message->status.is_public = envelope->status->is_public;
        message->status.season_length = envelope->status->season_length;
        message->status.stock = envelope->status->stock;
        return message->status.stock >= 0 && message->status.stock <= KEY_HUGE &&
               take_signals(codec, envelope->status, message);
    case BODY(OUTCOME):
        message->kind = MESSAGE_OUTCOME;
        message->outcome.demand = envelope->outcome->demand;
        message->outcome.price = envelope->outcome->price;
        message->outcome.missed = envelope->outcome->missed;
        message->outcome.prices_round = capped(envelope->outcome->prices_round);
        take_prices(codec, message, SERIES_OF(envelope->outcome, prices),
                    SERIES_OF(envelope->outcome, public_signals), envelope->outcome->sold_out);
        message->own_signals = SERIES_OF(envelope->outcome, own_signals);
        message->next_signals = SERIES_OF(envelope->outcome, next_signals);
        return isfinite(message->outcome.demand) && isfinite(message->outcome.price);
    case BODY(HISTORY):
        message->kind = MESSAGE_HISTORY;
        message->history.open_round = capped(envelope->history->open_round);
        message->history.demands = SERIES_OF(envelope->history, demands);
        take_prices(codec, message, SERIES_OF(envelope->history, prices),
                    SERIES_OF(envelope->history, public_signals), envelope->history->sold_out);
        message->own_signals = SERIES_OF(envelope->history, own_signals);
        message->next_signals = SERIES_OF(envelope->history, next_signals);
        return all_finite(message->history.demands);
    case BODY(REJECTION):
        message->kind = MESSAGE_REJECTION;
        message->rejection.reason = envelope->rejection->reason;
        message->rejection.standing_price = envelope->rejection->standing_price;
        return isfinite(message->rejection.standing_price);
    case BODY(PRICES):
        message->kind = MESSAGE_PRICES;
        take_prices(codec, message, SERIES_OF(envelope->prices, values),
                    SERIES_OF(envelope->prices, public_signals), envelope->prices->sold_out);
        return true;
    case BODY(GOODBYE):
        message->kind = MESSAGE_GOODBYE;
        message->goodbye.cause = (unsigned)envelope->goodbye->cause > GOODBYE_REFUSED
                                     ? GOODBYE_FAILED
                                     : (enum goodbye_cause)envelope->goodbye->cause;
        message->goodbye.reason = envelope->goodbye->reason;
        message->goodbye.more_runs = envelope->goodbye->more_runs;
        return true;
    default:
        return false;
    }
}

enum decode_result codec_decode(struct codec *codec, const uint8_t *frame, size_t size,
                                struct message *message)
{
    codec->scratch_used = 0;
    ProtobufCAllocator allocator = {take_scratch, leave_scratch, codec};
    const envelope_t *envelope = bertrand__v1__envelope__unpack(&allocator, size, frame);
    if (!envelope || envelope->version == 0)
        return DECODE_GARBAGE;
    codec->peer_version = envelope->version;
    *message = (struct message){.round = capped(envelope->round)};
    if (envelope->body_case != BODY(GOODBYE)) {
        if (envelope->version != PROTOCOL_VERSION)
            return DECODE_WRONG_VERSION;
        if (strcmp(envelope->run, codec->run) != 0)
            return DECODE_WRONG_RUN;
    }
    bool is_sound = read_body(codec, envelope, message) && all_finite(message->prices) &&
                    all_usable(message->public_signals) && all_usable(message->own_signals) &&
                    all_usable(message->next_signals);
    return is_sound ? DECODE_OK : DECODE_GARBAGE;
}
