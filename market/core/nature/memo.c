#include "market/core/nature/memo.h"

#include "common/math/vector.h"
#include "market/core/nature/nature.h"
#include "seller/policies/policy.h"

enum {
    SLOT_BITS = 13,
    MOST_SEATS = 3
};

struct entry {
    double price; /* negative in an empty slot */
    double mean;
    double best_response;
    double best_payoff;
};

/* A hash table in which a newcomer takes the place of whatever was there. */
struct memo {
    size_t seat_count;
    struct entry *slots; /* by slot, then seat */
};

struct memo *memo_new(const struct scenario *scenario, struct arena *arena)
{
    size_t n = scenario->seat_count;
    bool is_costly = scenario->tick.size > 0 || !scenario->traits.is_smooth;
    for (size_t i = 0; i < n; i++) {
        if (!scenario->seats[i].config.policy.policy->has_few_prices && scenario->tick.size == 0)
            return NULL;
        is_costly |= !scenario->seats[i].demand.family->is_linear;
    }
    if (!is_costly || n > MOST_SEATS || !scenario_is_stationary(scenario, 0, ROUND_LIMIT))
        return NULL;
    struct memo *memo = arena_new(arena, 1, sizeof *memo);
    *memo = (struct memo){n, arena_aligned(arena, (n << SLOT_BITS) * sizeof(struct entry))};
    for (size_t slot = 0; slot < 1 << SLOT_BITS; slot++)
        memo->slots[slot * n].price = -1;
    return memo;
}

UNROLLABLE struct entry *slot_of(const struct memo *memo, size_t n, const double *prices,
                                 size_t width)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < n; i++)
        hash = ((hash ^ hash >> 32) + bits_of(prices[i * width])) * 0x9e3779b97f4a7c15;
    return memo->slots + (hash >> (64 - SLOT_BITS)) * n;
}

UNROLLABLE bool recall(const struct memo *memo, size_t n, struct expectations expected,
                       size_t width)
{
    uint64_t difference = 0;
    for (size_t lane = 0; lane < width; lane++) {
        const struct entry *entry = slot_of(memo, n, expected.prices + lane, width);
        for (size_t i = 0, at = lane; i < n; i++, at += width) {
            difference |= bits_of(entry[i].price) ^ bits_of(expected.prices[at]);
            expected.means[at] = entry[i].mean;
            expected.best_responses[at] = entry[i].best_response;
            expected.best_payoffs[at] = entry[i].best_payoff;
        }
    }
    return difference == 0;
}

bool memo_recall(const struct memo *memo, const struct expectations *expected, size_t width)
{
    WITH_SIZE(memo->seat_count, return recall(memo, n, *expected, width));
}

void memo_keep(struct memo *memo, const struct expectations *expected, size_t width)
{
    for (size_t lane = 0; lane < width; lane++) {
        struct entry *entry = slot_of(memo, memo->seat_count, expected->prices + lane, width);
        for (size_t i = 0, at = lane; i < memo->seat_count; i++, at += width)
            entry[i] = (struct entry){expected->prices[at], expected->means[at],
                                      expected->best_responses[at], expected->best_payoffs[at]};
    }
}
