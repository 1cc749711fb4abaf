/* CURVE keys, as the 40 characters of Z85 that files hold. */
#pragma once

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

/* Text that is checked to be a key; const char *, NULL if absent. Messages never quote it. */
extern const struct key_type key_curve;
