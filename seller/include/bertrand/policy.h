/* A pricing policy as a plugin for Bertrand, in C or any language that can export a C table.
 *
 * Define `bertrand_policy`, build a shared library, and name it in a scenario:
 *
 *     cc -O2 -shared -fPIC $(pkg-config --cflags bertrand) mine.c -o mine.so
 *     policy: {plugin: ./mine.so, spread: 0.5}
 *
 * One process may serve many seats and seeds at once, so keep all that changes in the state that
 * `create` returns. A state should depend on its seat and on these calls alone: a restarted
 * seller is shown its history again, and then posts the same prices.
 *
 * Within one version, fields are only ever added at the end of the structs that a plugin is given.
 */
#ifndef BERTRAND_POLICY_H
#define BERTRAND_POLICY_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BERTRAND_POLICY_VERSION 1

/* One of the further keys beside `plugin`. */
struct bertrand_setting {
    const char *name;
    const char *text; /* empty for a list or a map, which only the seat's `json` holds */
    double number;    /* NaN if it is none */
};

/* A named number that the market shows in each round, such as a covariate or the seller's stock. */
struct bertrand_signal {
    const char *name;
    size_t offset;        /* of its first value in an array of `signals` */
    size_t size;          /* 1, or the number of sellers */
    int32_t is_by_seller; /* 1 if it has a value for each seller */
};

/* All that one seller may know. It outlives the state. */
struct bertrand_seat {
    const char *name;
    const char *const *sellers; /* their names, in the order of the price vector */
    size_t seller_count;
    size_t index;     /* this seller's place among them */
    int64_t rounds;   /* rounds 0 to this one are played */
    uint64_t seed[2]; /* for the seller's own randomness: the low bits, then the high */
    double low;       /* the price range */
    double high;
    double cost;
    const struct bertrand_setting *settings;
    size_t setting_count;
    const char *json;   /* the `start` event that a program would read, with `demand` and `knows` */
    const char *source; /* where the policy was loaded from */
    /* Within `create` this refuses the seat, and later it fails the run. It copies the message and
     * returns. After it only `destroy` is called. */
    void (*fail)(const struct bertrand_seat *seat, const char *message);
    double tick;           /* prices are taken to its nearest multiple; 0 for none */
    int64_t season_length; /* in rounds, from round 0; 0 without seasons */
    const struct bertrand_signal *signals;
    size_t signal_count;
};

/* One closed round. Rounds come once each, in order, from 0. */
struct bertrand_observation {
    int64_t round;
    const double *prices; /* by seller; valid during the call */
    double demand;        /* this seller's own */
    /* Without seasons these two are NULL and 0. */
    const uint8_t *sold_out; /* by seller: 1 if it had no stock left after the round */
    double stock;            /* this seller's, after the round; infinite for no limit */
    const double *signals;   /* as the round left them; valid during the call */
};

/* The round to be priced. Rounds that closed while the seller was busy are skipped. */
struct bertrand_context {
    int64_t round;
    const uint8_t *sold_out; /* these two are as the round begins */
    double stock;
    const double *signals; /* the latest value of each that has reached this seller */
    int32_t is_past; /* 1 if the round has closed, and is asked again on resuming; the answer is not
                        used */
};

struct bertrand_policy {
    uint32_t version; /* BERTRAND_POLICY_VERSION */
    /* The settings that it takes, ending with NULL. Others are refused. NULL takes any. */
    const char *const *settings;
    /* Returns the state. NULL is a failure. */
    void *(*create)(const struct bertrand_seat *seat);
    /* May be NULL. */
    void (*observe)(void *state, const struct bertrand_observation *observation);
    /* NaN or an infinity fails the run. A price out of range is rejected, and the last one stands.
     */
    double (*price)(void *state, const struct bertrand_context *context);
    /* May be NULL. */
    void (*destroy)(void *state);
};

__attribute__((visibility("default"))) extern const struct bertrand_policy bertrand_policy;

/* A setting that is a number, or `fallback` if it was not given. Anything else is refused. */
static inline double bertrand_number(const struct bertrand_seat *seat, const char *name,
                                     double fallback)
{
    for (size_t i = 0; i < seat->setting_count; i++) {
        if (strcmp(seat->settings[i].name, name) != 0)
            continue;
        if (!__builtin_isnan(seat->settings[i].number))
            return seat->settings[i].number;
        char message[100] = "this setting must be a number: ";
        (seat->fail)(seat, strncat(message, name, 60));
    }
    return fallback;
}

#ifdef __cplusplus
}
#endif

#endif
