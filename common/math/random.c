#include "common/math/random.h"

#include <Random123/philox.h>
#include <math.h>
#include <sodium.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide;

/* One block of Philox serves four rounds. */
enum {
    BLOCK_ROUNDS = 4
};

static philox4x64_ctr_t block_at(struct seed seed, enum random_purpose purpose, size_t lane,
                                 uint64_t block)
{
    philox4x64_key_t key = {{seed.low, seed.high}};
    philox4x64_ctr_t counter = {{purpose, lane, block, 0}};
    return philox4x64(counter, key);
}

static double to_uniform(uint64_t bits)
{
    return ((double)(int64_t)(bits >> 12) + 0.5) * 0x1p-52;
}

double random_uniform(struct seed seed, enum random_purpose purpose, size_t lane, int64_t round)
{
    return to_uniform(block_at(seed, purpose, lane, (uint64_t)round / BLOCK_ROUNDS)
                          .v[(uint64_t)round % BLOCK_ROUNDS]);
}

double random_normal(struct seed seed, enum random_purpose purpose, size_t lane, int64_t round)
{
    return normal_quantile(random_uniform(seed, purpose, lane, round));
}

struct normal_stream normal_stream(struct seed seed, enum random_purpose purpose, size_t lane)
{
    return (struct normal_stream){.seed = seed, .purpose = purpose, .lane = lane, .batch = -1};
}

static void refill(struct normal_stream *stream, int64_t batch)
{
    double uniforms[NORMAL_BATCH];
    for (size_t i = 0; i < NORMAL_BATCH; i += BLOCK_ROUNDS) {
        philox4x64_ctr_t block = block_at(stream->seed, stream->purpose, stream->lane,
                                          ((uint64_t)batch * NORMAL_BATCH + i) / BLOCK_ROUNDS);
        for (size_t j = 0; j < BLOCK_ROUNDS; j++)
            uniforms[i + j] = to_uniform(block.v[j]);
    }
    normal_quantiles(uniforms, stream->values);
    stream->batch = batch;
}

double normal_stream_at(struct normal_stream *stream, int64_t round)
{
    if (round / NORMAL_BATCH != stream->batch)
        refill(stream, round / NORMAL_BATCH);
    return stream->values[round % NORMAL_BATCH];
}

struct seed seed_for_seller(struct seed market, size_t seller)
{
    uint64_t label = seller;
    struct seed derived;
    crypto_generichash((unsigned char *)&derived, sizeof derived, (unsigned char *)&label,
                       sizeof label, (unsigned char *)&market, sizeof market);
    return derived;
}

struct seed seed_after(struct seed first, uint64_t steps)
{
    first.high += __builtin_add_overflow(first.low, steps, &first.low);
    return first;
}

struct seed seed_from_entropy(void)
{
    struct seed seed;
    randombytes_buf(&seed, sizeof seed);
    return seed;
}

static bool parse_digits(const char *text, wide *value)
{
    for (const char *digit = text; *digit; digit++) {
        if (*digit < '0' || *digit > '9' || __builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, *digit - '0', value))
            return false;
    }
    return *text != '\0';
}

bool seed_parse(const char *text, struct seed *seed, struct error *error)
{
    wide value = 0;
    if (!parse_digits(text, &value)) {
        double number = 0;
        if (!number_parse(text, &number, error) || number < 0 || number > 0x1p53 ||
            number != floor(number))
            return fail_input(error, "'%.60s' is not a whole number from 0 to 2^128 - 1", text);
        value = (uint64_t)number;
    }
    *seed = (struct seed){(uint64_t)value, (uint64_t)(value >> 64)};
    return true;
}

struct number_text seed_format(struct seed seed)
{
    struct number_text result = {{0}};
    wide value = (wide)seed.high << 64 | seed.low;
    size_t first = sizeof result.text - 1;
    do {
        result.text[--first] = (char)('0' + (int)(value % 10));
        value /= 10;
    } while (value > 0);
    memmove(result.text, result.text + first, sizeof result.text - first);
    return result;
}
