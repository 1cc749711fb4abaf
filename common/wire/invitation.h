/* An invitation: one word that holds the market's address and a seat's keys, so that a seller needs
 * no file. docs/protocol.md has its format. It is a secret, so no message quotes it. */
#pragma once

#include "common/wire/endpoint.h"

enum {
    INVITATION_HOST_LIMIT = 72 /* bytes, with which the word has 200 characters */
};

#define INVITATION_VARIABLE "BERTRAND_INVITATION"

struct invitation {
    struct place market;
    const char *market_key; /* both in Z85 */
    const char *secret_key;
};

/* NULL if the host's name is too long. */
const char *invitation_write(const struct invitation *invitation, struct arena *arena);

/* Whether a word that names no file is an invitation, or what is left of one. */
bool invitation_resembles(const char *word);

/* White space, as from a line that was wrapped, is passed over. */
bool invitation_read(struct invitation *invitation, const char *word, struct arena *arena,
                     struct error *error);

/* The id of the run that has this key, which an invitation therefore need not hold. */
const char *invitation_run(const char *market_key, struct arena *arena);
