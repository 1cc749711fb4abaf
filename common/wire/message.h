/* The protocol's messages as the cores see them; proto/bertrand_v1.proto gives their meaning.
 * A message only borrows what it points at. */
#pragma once

#include "common/base/clock.h"
#include "common/market/signals.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    PROTOCOL_VERSION = 1,
    PAGE_VALUES = 8192,    /* the most numbers in one history page */
    FRAME_LIMIT = 1 << 17, /* bytes; a peer that sends more in one frame is disconnected */
    SETTINGS_LIMIT = FRAME_LIMIT - 1024, /* bytes in the two texts of Settings together */
    REQUEST_LIMIT = 1024,                /* bytes; a seller has nothing longer to say */
    REMARK_LIMIT = 640,                  /* so this is the most for its own settings, or a reason */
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
    MESSAGE_SETTINGS,
};

/* Stands for a policy that its seller has not named, and for settings that it has not told. */
#define UNKNOWN_POLICY "unknown"
#define SEVERAL_POLICIES "several"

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

/* A text may be NULL when it is sent, and is then received as "". */
struct hello {
    const char *name;
    const char *policy;
    const char *own_settings;
    uint64_t settings_id;
    nanos round_trip;
    uint32_t connection;
    bool takes_settings;
};

struct message {
    enum message_kind kind;
    int64_t round;
    struct series prices;           /* of an outcome, a history page or a price vector */
    struct series public_signals;   /* beside them */
    struct series own_signals;      /* beside a demand */
    struct series next_signals;     /* likewise; in a status, those for round 0 */
    const struct signals *declared; /* the sellers' layout of them; NULL for none */
    union {
        struct hello hello;
        struct {
            uint64_t id;
            const char *file;
            const char *baseline;
            int64_t number;
            int64_t count;
        } settings;
        struct {
            double value;
            int64_t settled_rounds;
            nanos thinking; /* -1 if the seller does not say */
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
            bool more_runs;
        } goodbye;
    };
};
