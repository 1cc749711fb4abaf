#include "common/wire/curve_keys.h"

#include <stdint.h>
#include <string.h>
#include <zmq.h>

const char *curve_public_key(const char *secret_key, struct arena *arena)
{
    char *key = arena_new(arena, CURVE_KEY_CHARACTERS + 1, 1);
    zmq_curve_public(key, secret_key);
    return key;
}

struct curve_pair curve_new_pair(struct arena *arena)
{
    char *public_key = arena_new(arena, CURVE_KEY_CHARACTERS + 1, 1);
    char *secret_key = arena_new(arena, CURVE_KEY_CHARACTERS + 1, 1);
    zmq_curve_keypair(public_key, secret_key);
    return (struct curve_pair){public_key, secret_key};
}

static bool read_key(const struct key *key, const struct node *node, void *field,
                     const struct key_reading *reading)
{
    uint8_t bytes[CURVE_KEY_BYTES];
    if (node && (strlen(node->text) != CURVE_KEY_CHARACTERS || !zmq_z85_decode(bytes, node->text)))
        return fail_input(reading->error, "not a key: expected %d characters of Z85, in quotes",
                          CURVE_KEY_CHARACTERS);
    return key_text.read(key, node, field, reading);
}

static const struct node *write_key(const struct key *key, const void *field, struct arena *arena)
{
    return key_text.write(key, field, arena);
}

const struct key_type key_curve = {true, read_key, write_key};
