/* Laned. */
#include "common/math/philox.h"

/* As many blocks as are worked on side by side, since each step must wait for the last. */
enum {
    CHAINS = LANES == 8 ? 4 : 2
};

struct product {
    bits high;
    bits low;
};

#if LANES == 1
UNROLLABLE struct product multiply(bits x, uint64_t factor)
{
    __extension__ unsigned __int128 product = (unsigned __int128)x * factor;
    return (struct product){(uint64_t)(product >> 64), (uint64_t)product};
}
#else
/* Of the low halves. */
UNROLLABLE bits half_product(bits x, uint64_t factor)
{
#if LANES == 4
    return (bits)_mm256_mul_epu32((__m256i)x, _mm256_set1_epi64x((int64_t)factor));
#else
    return (bits)_mm512_mul_epu32((__m512i)x, _mm512_set1_epi64((int64_t)factor));
#endif
}

UNROLLABLE struct product multiply(bits x, uint64_t factor)
{
    bits lowest = half_product(x, factor);
    bits inner = half_product(x >> 32, factor) + (lowest >> 32);
    bits middle = half_product(x, factor >> 32) + (inner & UINT32_MAX);
    return (struct product){half_product(x >> 32, factor >> 32) + (inner >> 32) + (middle >> 32),
                            middle << 32 | (lowest & UINT32_MAX)};
}
#endif

UNROLLABLE void encrypt_blocks(bits blocks[CHAINS][BLOCK_ROUNDS], bits low_key, bits high_key)
{
    for (int round = 0; round < 10; round++) {
        for (size_t chain = 0; chain < CHAINS; chain++) {
            bits *words = blocks[chain];
            struct product first = multiply(words[0], 0xd2e7470ee14c6c93);
            struct product second = multiply(words[2], 0xca5a826395121157);
            words[0] = second.high ^ words[1] ^ low_key;
            words[1] = second.low;
            words[2] = first.high ^ words[3] ^ high_key;
            words[3] = first.low;
        }
        low_key += 0x9e3779b97f4a7c15;
        high_key += 0xbb67ae8584caa73b;
    }
}

static void fill(struct random_stream *stream)
{
    bits low_key;
    bits high_key;
    for (size_t lane = 0; lane < LANES; lane++) {
        IN_LANE(low_key, lane) = stream->seeds[lane].low;
        IN_LANE(high_key, lane) = stream->seeds[lane].high;
    }
    real *values = (real *)stream->values;
    for (uint64_t block = 0; block < STREAM_ROUNDS / BLOCK_ROUNDS; block += CHAINS) {
        bits blocks[CHAINS][BLOCK_ROUNDS] = {0};
        for (size_t chain = 0; chain < CHAINS; chain++) {
            blocks[chain][0] += (uint64_t)stream->purpose;
            blocks[chain][1] += stream->strand;
            blocks[chain][2] += (uint64_t)stream->first / BLOCK_ROUNDS + block + chain;
        }
        encrypt_blocks(blocks, low_key, high_key);
        for (size_t i = 0; i < (size_t)CHAINS * BLOCK_ROUNDS; i++)
            *values++ = philox_uniform(blocks[i / BLOCK_ROUNDS][i % BLOCK_ROUNDS]);
    }
}

const struct philox LANED(philox) = {fill};
