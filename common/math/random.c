#include "common/math/random.h"
#include "common/kernels/kernels.h"
#include "common/math/philox.h"
#include "common/math/quantiles.h"

#include <Random123/philox.h>
#include <math.h>
#include <sodium.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide;

double random_uniform(struct seed seed, enum random_purpose purpose, size_t strand, int64_t round)
{
    philox4x64_key_t key = {{seed.low, seed.high}};
    philox4x64_ctr_t counter = {{purpose, strand, (uint64_t)round / BLOCK_ROUNDS, 0}};
    return philox_uniform(philox4x64(counter, key).v[(uint64_t)round % BLOCK_ROUNDS]);
}

void random_stream_open(struct random_stream *stream, struct arena *arena)
{
    stream->first = -STREAM_ROUNDS;
    stream->values = arena_lanes(arena, STREAM_ROUNDS, stream->width);
}

void random_stream_refill(struct random_stream *stream, int64_t round)
{
    size_t width = stream->width;
    stream->first = round - round % STREAM_ROUNDS;
    AT_WIDTH(philox, width)->fill(stream);
    if (stream->law == RANDOM_NORMAL)
        AT_WIDTH(quantiles, kernels.width)->convert(STREAM_ROUNDS * width, stream->values);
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
