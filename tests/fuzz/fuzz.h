/* What the fuzz targets share: turning bytes into text, and into a conversation. */
#pragma once

#include "common/base/encoding.h"
#include "common/base/text.h"
#include "common/program/terminal.h"
#include "common/wire/codec.h"
#include "market/core/scenario/scenario.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : abort())

/* As a file's bytes would be decoded. The caller frees the result, which may be NULL. */
static inline char *fuzz_text(const uint8_t *data, size_t size)
{
    text_setup();
    char *bytes = memcpy(memory_new(size + 1, 1), data, size);
    bool was_guessed = false;
    struct error error;
    return encoding_to_utf8(bytes, size, &was_guessed, &error);
}

struct input {
    const uint8_t *data;
    size_t size;
};

/* Zeros once the input has run out. */
static inline uint8_t take_byte(struct input *input)
{
    if (input->size == 0)
        return 0;
    input->size--;
    return *input->data++;
}

static inline double take_number(struct input *input)
{
    static const double ODD[] = {NAN, INFINITY, -1e300, 1e300, -0.0, 5e-324};
    uint8_t byte = take_byte(input);
    return byte >= 250 ? ODD[byte - 250] : byte / 40.0;
}

/* What a Hello must know to be admitted. */
static uint64_t fuzz_settings_id;

static inline void take_body(struct input *input, struct message *message)
{
    static double values[16];
    for (size_t i = 0, count = take_byte(input) % 4; i < count; i++)
        values[take_byte(input) % COUNT_OF(values)] = take_number(input);
    uint8_t detail = take_byte(input);
    message->prices = (struct series){values, detail % 10};
    if (message->kind == MESSAGE_HELLO) {
        message->hello.name = (const char *[]){"a", "b", "c", ""}[detail % 4];
        message->hello.policy = (const char *[]){"fixed", "Mine", "\xff%n", ""}[detail / 4 % 4];
        message->hello.own_settings = detail & 16 ? "{start: 2}" : "";
        message->hello.takes_settings = detail & 32;
        message->hello.settings_id = detail & 64 ? fuzz_settings_id : detail;
        message->hello.connection = detail / 128;
        message->hello.round_trip = (nanos)((uint64_t)take_byte(input) << detail % 56);
    } else if (message->kind == MESSAGE_SETTINGS) {
        message->settings.id = detail;
        message->settings.file = "name: %s";
    } else if (message->kind == MESSAGE_PRICE) {
        message->price.value = take_number(input);
        message->price.thinking = ((nanos)1 << detail % 63) - 2;
    } else if (message->kind == MESSAGE_STATUS) {
        message->status.epoch = detail % 2;
        message->status.price_lag = detail / 64;
        message->status.wants_price = detail & 2;
    } else if (message->kind == MESSAGE_OUTCOME) {
        message->outcome.demand = take_number(input);
        message->outcome.prices_round = message->round - detail / 64;
    } else if (message->kind == MESSAGE_HISTORY) {
        message->history.open_round = take_byte(input) % 32;
        message->history.demands = (struct series){values + 8, detail / 32};
    } else if (message->kind == MESSAGE_REJECTION) {
        message->rejection.reason = "%s\n";
    } else if (message->kind == MESSAGE_GOODBYE) {
        message->goodbye.cause = (enum goodbye_cause)(detail % 8);
        message->goodbye.reason = "%n";
        message->goodbye.more_runs = detail & 8;
    }
}

/* The next frame: raw bytes, or a well-formed message, which may then have one byte changed. */
static inline struct input take_frame(struct input *input)
{
    static struct codec writer;
    writer.run = "run";
    uint8_t choice = take_byte(input);
    if (choice >= 224) {
        size_t wanted = take_byte(input);
        struct input raw = {input->data, wanted < input->size ? wanted : input->size};
        *input = (struct input){input->data + raw.size, input->size - raw.size};
        return raw;
    }
    struct message message = {.kind = (enum message_kind)(choice % (MESSAGE_SETTINGS + 1))};
    uint8_t round = take_byte(input);
    message.round = round >= 250 ? INT64_MAX - (round - 250) : round % 32;
    take_body(input, &message);
    size_t size = codec_encode(&writer, &message);
    if (choice >= 200) {
        size_t place = take_byte(input) % size;
        writer.frame[place] = take_byte(input);
    }
    return (struct input){writer.frame, size};
}

/* Three sellers, among them a lagged one and one behind a lossy link of either model. */
static inline const struct scenario *fuzz_scenario(uint8_t choice)
{
    static struct scenario scenarios[6];
    struct scenario *scenario = &scenarios[choice % 6];
    if (scenario->seats)
        return scenario;
    struct override changes[] = {
        {"timing.mode", (const char *[]){"lockstep", "deadline", "clock"}[choice % 3], ""},
        {"sellers.c.link.model", choice % 6 < 3 ? "messages" : "tcp", ""}};
    struct error error;
    REQUIRE(scenario_read_text(
        scenario,
        "{rounds: 20, timing: {period: 50ms, patience: 20s}, defaults: {price: [1, 5], knows: "
        "{beta: "
        "[1, 3], gamma: [0, 1]}, demand: {family: linear, intercept: 5, beta: 2}}, sellers: "
        "[{name: a},"
        " {name: b, price_lag: 2, demand: {family: poisson}, policy: pml-glucb},"
        " {name: c, think: 3ms, link: {latency: 9ms, loss: 0.1}, demand: {family: probit}}]}",
        "fuzz", (struct overrides){changes, 2}, &error));
    return scenario;
}
