#include "market/core/measure/digest.h"

#include <sodium.h>

struct digester {
    crypto_generichash_state hash;
};

struct digester *digester_new(struct arena *arena, size_t width)
{
    struct digester *digester = arena_aligned(arena, sizeof *digester);
    crypto_generichash_init(&digester->hash, NULL, 0, crypto_generichash_BYTES);
    return digester;
}

void digester_add(struct digester *digester, size_t seat_count, const double *prices,
                  const double *demands)
{
    for (size_t i = 0; i < seat_count; i++) {
        double pair[] = {prices[i], demands[i]};
        crypto_generichash_update(&digester->hash, (unsigned char *)pair, sizeof pair);
    }
}

struct digest digester_read(const struct digester *digester, size_t lane)
{
    crypto_generichash_state copy = digester->hash;
    unsigned char bytes[crypto_generichash_BYTES];
    crypto_generichash_final(&copy, bytes, sizeof bytes);
    struct digest digest;
    sodium_bin2hex(digest.text, sizeof digest.text, bytes, sizeof bytes);
    return digest;
}
