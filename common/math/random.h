/* Counter-based randomness (Philox). A draw is a pure function of its address, so a run resumes
 * anywhere and two policies meet the same shocks. */
#pragma once

#include "common/base/memory.h"
#include "common/base/number.h"
#include "common/math/normal.h"

#include <stddef.h>

struct seed {
    uint64_t low;
    uint64_t high;
};

/* These numbers are part of every stored run: add to them, never renumber. */
enum random_purpose {
    RANDOM_DEMAND = 1,
    RANDOM_FIRST_PRICE = 2,
    RANDOM_POLICY = 3,
    RANDOM_REPRICE = 4,
    RANDOM_LINK_LOSS = 5,
    RANDOM_LINK_DELAY = 6,
    RANDOM_SEARCH = 7,
    RANDOM_MODEL = 8,
    RANDOM_COVARIATE = 9,
};

/* Strictly between 0 and 1. `strand` is the seller, or which of a round's draws is meant. */
double random_uniform(struct seed seed, enum random_purpose purpose, size_t strand, int64_t round);

enum random_law {
    RANDOM_UNIFORM,
    RANDOM_NORMAL /* the standard normal quantile of the uniform draw */
};

enum {
    STREAM_ROUNDS = 32
};

/* The draws of one purpose and strand, for a seed in each lane, made STREAM_ROUNDS at a time. */
struct random_stream {
    const struct seed *seeds; /* by lane */
    size_t width;
    enum random_law law;
    enum random_purpose purpose;
    size_t strand;
    int64_t first; /* the round that `values` start with */
    double *values;
};

/* The caller sets all but the last two fields, and keeps the seeds. */
void random_stream_open(struct random_stream *stream, struct arena *arena);
void random_stream_refill(struct random_stream *stream, int64_t round);

/* By lane. */
static inline const double *random_stream_at(struct random_stream *stream, int64_t round)
{
    if ((uint64_t)(round - stream->first) >= STREAM_ROUNDS)
        random_stream_refill(stream, round);
    return stream->values + (size_t)(round - stream->first) * stream->width;
}

/* The seed of one seller, from which the market's cannot be worked out. */
struct seed seed_for_seller(struct seed market, size_t seller);

struct seed seed_after(struct seed first, uint64_t steps);

/* 128 bits from the operating system. */
struct seed seed_from_entropy(void);

/* A whole number below 2^128, in decimal. */
bool seed_parse(const char *text, struct seed *seed, struct error *error);
struct number_text seed_format(struct seed seed);
