/* Counter-based randomness (Philox). A draw is a pure function of its address, so a run resumes
 * anywhere and two policies meet the same shocks. */
#pragma once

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
};

/* Strictly between 0 and 1. `lane` is the seller, or which of a round's draws is meant. */
double random_uniform(struct seed seed, enum random_purpose purpose, size_t lane, int64_t round);
double random_normal(struct seed seed, enum random_purpose purpose, size_t lane, int64_t round);

/* random_normal for one purpose and lane, worked out a batch of rounds at a time. */
struct normal_stream {
    struct seed seed;
    enum random_purpose purpose;
    size_t lane;
    int64_t batch; /* the one in `values`; -1 for none */
    double values[NORMAL_BATCH];
};

struct normal_stream normal_stream(struct seed seed, enum random_purpose purpose, size_t lane);
double normal_stream_at(struct normal_stream *stream, int64_t round);

/* The seed of one seller, from which the market's cannot be worked out. */
struct seed seed_for_seller(struct seed market, size_t seller);

struct seed seed_after(struct seed first, uint64_t steps);

/* 128 bits from the operating system. */
struct seed seed_from_entropy(void);

/* A whole number below 2^128, in decimal. */
bool seed_parse(const char *text, struct seed *seed, struct error *error);
struct number_text seed_format(struct seed seed);
