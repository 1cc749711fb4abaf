/* Laned. BLAKE2b as RFC 7693 defines it, for a message in each lane. Libraries hash one message at
 * a time, which would cost a sweep as much as its learning does. */
#include "market/core/measure/digest.h"

#include <sodium.h>

enum {
    BLOCK_WORDS = 16,
    DIGEST_BYTES = 32
};

struct digester {
    bits state[8];
    bits block[BLOCK_WORDS]; /* a full one waits, since the last is compressed differently */
    size_t used;
    uint64_t bytes;
};

static const uint64_t START[8] = {
    0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
    0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179,
};

/* The order of the block's words in each round, as hexadecimal digits from the left. */
static const uint64_t SCHEDULE[10] = {
    0x0123456789abcdef, 0xea489fd61c02b753, 0xb8c052fdae367194, 0x7931dcbe265a40f8,
    0x905724afe1bc683d, 0x2c6a0b834d75fe19, 0xc51fed4a0763928b, 0xdb7ec13950f4862a,
    0x6fe9b308c2d714a5, 0xa2847615fb9e3cd0,
};

UNROLLABLE bits rotated(bits x, int by)
{
    return x >> by | x << (64 - by);
}

UNROLLABLE void mix(bits *a, bits *b, bits *c, bits *d, bits first, bits second)
{
    *a += *b + first;
    *d = rotated(*d ^ *a, 32);
    *c += *d;
    *b = rotated(*b ^ *c, 24);
    *a += *b + second;
    *d = rotated(*d ^ *a, 16);
    *c += *d;
    *b = rotated(*b ^ *c, 63);
}

/* The state is a 4 x 4 matrix. A round mixes its four columns, and then its four diagonals. */
static void compress(struct digester *digester, bool is_last)
{
    bits v[16];
    for (size_t i = 0; i < 8; i++) {
        v[i] = digester->state[i];
        v[i + 8] = (bits){0} + START[i];
    }
    v[12] ^= digester->bytes;
    v[14] ^= is_last ? UINT64_MAX : 0;
#pragma GCC unroll 96
    for (size_t step = 0; step < 96; step++) {
        size_t column = step % 4;
        size_t slant = step / 4 % 2;
        uint64_t words = SCHEDULE[step / 8 % 10] >> (56 - 8 * (step % 8));
        mix(&v[column], &v[4 + (column + slant) % 4], &v[8 + (column + 2 * slant) % 4],
            &v[12 + (column + 3 * slant) % 4], digester->block[words >> 4 & 15],
            digester->block[words & 15]);
    }
    for (size_t i = 0; i < 8; i++)
        digester->state[i] ^= v[i] ^ v[i + 8];
    digester->used = 0;
}

static struct digester *open_digester(struct arena *arena)
{
    struct digester *digester = arena_aligned(arena, sizeof *digester);
    for (size_t i = 0; i < 8; i++)
        digester->state[i] += START[i];
    digester->state[0] ^= 0x01010000 | DIGEST_BYTES; /* no key, and no tree */
    return digester;
}

static void add(struct digester *digester, size_t seat_count, const double *prices,
                const double *demands)
{
    for (size_t i = 0; i < seat_count; i++) {
        if (digester->used == BLOCK_WORDS)
            compress(digester, false);
        digester->block[digester->used++] = bits_of(((const real *)prices)[i]);
        digester->block[digester->used++] = bits_of(((const real *)demands)[i]);
        digester->bytes += 2 * sizeof(double);
    }
}

static struct digest read_digest(const struct digester *digester, size_t lane)
{
    struct digester copy = *digester;
    for (size_t i = copy.used; i < BLOCK_WORDS; i++)
        copy.block[i] = (bits){0};
    compress(&copy, true);
    unsigned char bytes[DIGEST_BYTES];
    for (size_t i = 0; i < DIGEST_BYTES; i++)
        bytes[i] = (unsigned char)(IN_LANE(copy.state[i / 8], lane) >> 8 * (i % 8));
    struct digest digest;
    sodium_bin2hex(digest.text, sizeof digest.text, bytes, sizeof bytes);
    return digest;
}

const struct digesting LANED(digesting) = {open_digester, add, read_digest};
