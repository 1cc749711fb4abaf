/* CURVE keys, as the 40 characters of Z85 that files hold. */
#pragma once

#include "common/base/clock.h"
#include "common/config/keys.h"

enum {
    CURVE_KEY_BYTES = 32,
    CURVE_KEY_CHARACTERS = 40
};

struct curve_pair {
    const char *public_key;
    const char *secret_key;
};

struct curve_pair curve_new_pair(struct arena *arena);

const char *curve_public_key(const char *secret_key, struct arena *arena);

/* For ZMQ_HANDSHAKE_IVL, whose default of 30 s is too little for a very long path. */
static inline int handshake_limit_ms(nanos patience)
{
    return (int)(earlier(later(patience, 30 * SECOND), 600 * SECOND) / MILLISECOND);
}

/* Text that is checked to be a key; const char *, NULL if absent. Messages never quote it. */
extern const struct key_type key_curve;
