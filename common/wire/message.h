/* The protocol's messages as the cores see them; proto/bertrand_v1.proto gives their meaning.
 * A message only borrows what it points at. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    PROTOCOL_VERSION = 1,
    PAGE_VALUES = 8192,    /* the most numbers in one history page */
    FRAME_LIMIT = 1 << 17, /* bytes; a peer that sends more in one frame is disconnected */
};

enum message_kind {
    MESSAGE_HELLO,
    MESSAGE_PING,
    MESSAGE_PRICE,
    MESSAGE_CATCH_UP,
    MESSAGE_STATUS,
    MESSAGE_OUTCOME,
    MESSAGE_HISTORY,
    MESSAGE_REJECTION,
    MESSAGE_PRICES,
    MESSAGE_GOODBYE,
};

/* Numbered as on the wire. */
enum goodbye_cause {
    GOODBYE_LEAVING,
    GOODBYE_FINISHED,
    GOODBYE_STOPPED,
    GOODBYE_PAUSED,
    GOODBYE_FAILED,
    GOODBYE_REFUSED,
};

struct series {
    const double *values;
    size_t count;
};

struct message {
    enum message_kind kind;
    int64_t round;
    struct series prices;    /* of an outcome, a history page or a price vector */
    const uint8_t *sold_out; /* beside them, or NULL */
    union {
        struct {
            const char *name;
        } hello;
        struct {
            double value;
            int64_t settled_rounds;
        } price;
        struct {
            uint64_t epoch;
            int64_t price_lag;
            bool wants_price;
            bool is_public;
            bool is_lockstep;
            int64_t season_length;
            double stock;
        } status;
        struct {
            double demand;
            double price;
            int64_t prices_round;
            bool missed;
        } outcome;
        struct {
            int64_t open_round;
            struct series demands;
        } history;
        struct {
            const char *reason;
            double standing_price;
            double price; /* the one rejected; not on the wire */
        } rejection;
        struct {
            enum goodbye_cause cause;
            const char *reason;
        } goodbye;
    };
};
