#include "common/wire/invitation.h"

#include "common/program/log.h"
#include "common/wire/curve_keys.h"

#include <ctype.h>
#include <sodium.h>
#include <string.h>
#include <zmq.h>

static const char PREFIX[] = INVITATION_PREFIX;
static const char ALPHABET[] = INVITATION_ALPHABET;

/* Where the parts lie among the bytes. The checksum follows the host. */
enum {
    AT_HOST_LENGTH = 0,
    AT_MARKET_KEY = 1,
    AT_SECRET_KEY = AT_MARKET_KEY + CURVE_KEY_BYTES,
    AT_PORT = AT_SECRET_KEY + CURVE_KEY_BYTES,
    AT_HOST = AT_PORT + 2,
    CHECKSUM_BYTES = 4,
    MOST_BYTES = AT_HOST + INVITATION_HOST_LIMIT + CHECKSUM_BYTES,
    VARIANT = sodium_base64_VARIANT_URLSAFE_NO_PADDING,
    TELLTALE_LENGTH = 40 /* so many characters of the alphabet in a row are no file's name */
};

static void replace_all(char *text, char old, char new)
{
    while ((text = strchr(text, old)))
        *text++ = new;
}

const char *invitation_write(const struct invitation *invitation, struct arena *arena)
{
    size_t length = strlen(invitation->market.host);
    if (length > INVITATION_HOST_LIMIT)
        return NULL;
    uint8_t bytes[MOST_BYTES + crypto_hash_sha256_BYTES] = {(uint8_t)length};
    zmq_z85_decode(bytes + AT_MARKET_KEY, invitation->market_key);
    zmq_z85_decode(bytes + AT_SECRET_KEY, invitation->secret_key);
    bytes[AT_PORT] = (uint8_t)(invitation->market.port >> 8);
    bytes[AT_PORT + 1] = (uint8_t)invitation->market.port;
    memcpy(bytes + AT_HOST, invitation->market.host, length);
    crypto_hash_sha256(bytes + AT_HOST + length, bytes, AT_HOST + length);
    char text[2 * MOST_BYTES];
    sodium_bin2base64(text, sizeof text, bytes, AT_HOST + length + CHECKSUM_BYTES, VARIANT);
    replace_all(text, '-', '+');
    return arena_format(arena, "%s%s", PREFIX, text);
}

bool invitation_resembles(const char *word)
{
    if (strchr(word, '/') || strstr(word, ".yaml") || strstr(word, ".json"))
        return false;
    for (const char *c = word; *c; c++) {
        if (strspn(c, ALPHABET) >= TELLTALE_LENGTH)
            return true;
    }
    return strncmp(word, PREFIX, strlen(PREFIX)) == 0;
}

static char *without_spaces(const char *word, struct arena *arena)
{
    char *text = arena_new(arena, strlen(word) + 1, 1);
    for (char *end = text; *word; word++) {
        if (!isspace((unsigned char)*word))
            *end++ = *word;
    }
    return text;
}

static const char *key_at(const uint8_t *bytes, struct arena *arena)
{
    return zmq_z85_encode(arena_new(arena, CURVE_KEY_CHARACTERS + 1, 1), bytes, CURVE_KEY_BYTES);
}

static bool decode(char *text, uint8_t *bytes, struct error *error)
{
    size_t given = strlen(text);
    size_t sound = strspn(text, ALPHABET);
    if (sound < given)
        return fail_input(error, "is mistyped: its character %zu is one that no invitation has",
                          strlen(PREFIX) + sound + 1);
    replace_all(text, '+', '-');
    bool has_length =
        given >= 4 && sodium_base642bin(bytes, MOST_BYTES, text, 4, NULL, NULL, NULL, VARIANT) == 0;
    size_t length = bytes[AT_HOST_LENGTH];
    size_t size = AT_HOST + length + CHECKSUM_BYTES;
    size_t wanted = (4 * size + 2) / 3;
    if (!has_length || (length <= INVITATION_HOST_LIMIT && given < wanted))
        return fail_input(error, "is cut short: it has only %zu characters",
                          strlen(PREFIX) + given);
    uint8_t checksum[crypto_hash_sha256_BYTES];
    if (given != wanted ||
        sodium_base642bin(bytes, MOST_BYTES, text, given, NULL, NULL, NULL, VARIANT) != 0 ||
        crypto_hash_sha256(checksum, bytes, AT_HOST + length) != 0 ||
        memcmp(checksum, bytes + AT_HOST + length, CHECKSUM_BYTES) != 0)
        return fail_input(error, "is mistyped: its checksum does not match");
    return true;
}

bool invitation_read(struct invitation *invitation, const char *word, struct arena *arena,
                     struct error *error)
{
    char *text = without_spaces(word, arena);
    uint8_t bytes[MOST_BYTES] = {0};
    bool ok = strncmp(text, PREFIX, strlen(PREFIX)) == 0
                  ? decode(text + strlen(PREFIX), bytes, error)
                  : fail_input(error, "is cut or mistyped: it does not start with %s", PREFIX);
    if (!ok) {
        struct error cause = *error;
        return fail_input(error,
                          "the invitation %s; copy the whole word that 'market init' printed",
                          cause.message);
    }
    *invitation = (struct invitation){
        {arena_text(arena, (const char *)bytes + AT_HOST, bytes[AT_HOST_LENGTH]),
         bytes[AT_PORT] << 8 | bytes[AT_PORT + 1]},
        key_at(bytes + AT_MARKET_KEY, arena),
        key_at(bytes + AT_SECRET_KEY, arena)};
    return true;
}

const char *invitation_run(const char *market_key, struct arena *arena)
{
    enum {
        RUN_BYTES = 8
    };
    uint8_t key[CURVE_KEY_BYTES];
    zmq_z85_decode(key, market_key);
    return sodium_bin2hex(arena_new(arena, 2 * RUN_BYTES + 1, 1), 2 * RUN_BYTES + 1, key,
                          RUN_BYTES);
}
