#include "market/core/nature/memo.h"

#include "common/math/vector.h"
#include "market/core/nature/nature.h"
#include "seller/policies/policy.h"

enum {
    SLOT_BITS = 13,
    MOST_SEATS = 3,
    /* Where best prices are searched for, a miss costs as much as thousands of hits. */
    NUMERICAL_SLOT_BITS = 17,
    MOST_NUMERICAL_SEATS = 6,
    PROBES = 4
};

struct entry {
    double price;
    double mean;
    double best_response;
    double best_payoff;
};

struct slot {
    size_t key; /* the state's, plus 1; 0 in an empty slot */
    double surplus;
    struct entry entries[]; /* by seat */
};

/* A hash table with linear probing. A newcomer that finds no room takes the first slot's place. */
struct memo {
    size_t seat_count;
    int slot_bits;
    char *slots;
};

UNROLLABLE size_t slot_size(size_t n)
{
    return sizeof(struct slot) + n * sizeof(struct entry);
}

struct memo *memo_new(const struct scenario *scenario, struct arena *arena)
{
    size_t n = scenario->seat_count;
    const struct model_traits *traits = &scenario->traits;
    bool is_costly = scenario->tick.size > 0 || !traits->is_smooth;
    for (size_t i = 0; i < n; i++) {
        if (!scenario->seats[i].config.policy.policy->has_few_prices && scenario->tick.size == 0)
            return NULL;
        is_costly |= !scenario->seats[i].demand.family->is_linear;
    }
    bool is_numerical = scenario_is_numerical(scenario);
    if (!is_costly || n > (is_numerical ? MOST_NUMERICAL_SEATS : MOST_SEATS) ||
        !(traits->is_stationary || traits->has_few_states) ||
        scenario_changes_between(scenario, 0, ROUND_LIMIT))
        return NULL;
    int slot_bits = is_numerical && n > 2 ? NUMERICAL_SLOT_BITS : SLOT_BITS;
    struct memo *memo = arena_new(arena, 1, sizeof *memo);
    *memo = (struct memo){n, slot_bits,
                          arena_aligned(arena, slot_size(n) * (((size_t)1 << slot_bits) + PROBES))};
    return memo;
}

/* The slot that holds a lane's prices, or else an empty one for them. */
UNROLLABLE struct slot *slot_of(struct memo *memo, size_t n, const struct expectations *expected,
                                size_t width, size_t lane)
{
    uint64_t hash = expected->state_key * 0x9e3779b97f4a7c15;
    for (size_t i = 0; i < n; i++)
        hash = ((hash ^ hash >> 32) + bits_of(expected->prices[i * width + lane])) *
               0x9e3779b97f4a7c15;
    char *place = memo->slots + (hash >> (64 - memo->slot_bits)) * slot_size(n);
    for (size_t probe = 0; probe < PROBES; probe++) {
        struct slot *slot = (struct slot *)(place + probe * slot_size(n));
        uint64_t difference = slot->key ^ (expected->state_key + 1);
        for (size_t i = 0; i < n; i++)
            difference |=
                bits_of(slot->entries[i].price) ^ bits_of(expected->prices[i * width + lane]);
        if (difference == 0 || slot->key == 0)
            return slot;
    }
    ((struct slot *)place)->key = 0;
    return (struct slot *)place;
}

UNROLLABLE unsigned recall(struct memo *memo, size_t n, struct expectations expected, size_t width)
{
    unsigned missing = 0;
    for (size_t lane = 0; lane < width; lane++) {
        const struct slot *slot = slot_of(memo, n, &expected, width, lane);
        missing |= (unsigned)(slot->key == 0) << lane;
        expected.surplus[lane] = slot->surplus;
        for (size_t i = 0, at = lane; i < n; i++, at += width) {
            expected.means[at] = slot->entries[i].mean;
            expected.best_responses[at] = slot->entries[i].best_response;
            expected.best_payoffs[at] = slot->entries[i].best_payoff;
        }
    }
    return missing;
}

unsigned memo_recall(struct memo *memo, const struct expectations *expected, size_t width)
{
    WITH_SIZE(memo->seat_count, return recall(memo, n, *expected, width));
}

void memo_keep(struct memo *memo, const struct expectations *expected, size_t width, unsigned lanes)
{
    FOR_LANES (lane, lanes) {
        struct slot *slot = slot_of(memo, memo->seat_count, expected, width, lane);
        slot->key = expected->state_key + 1;
        slot->surplus = expected->surplus[lane];
        for (size_t i = 0, at = lane; i < memo->seat_count; i++, at += width)
            slot->entries[i] =
                (struct entry){expected->prices[at], expected->means[at],
                               expected->best_responses[at], expected->best_payoffs[at]};
    }
}
