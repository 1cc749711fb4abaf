#include "seller/session/pairing.h"

#include "common/math/vector.h"

void pairing_init(struct pairing *pairing, struct arena *arena, size_t seller_count,
                  int64_t price_lag)
{
    int64_t window = 1;
    while (window < price_lag + 64)
        window *= 2;
    *pairing = (struct pairing){.seller_count = seller_count,
                                .window = window,
                                .slots = arena_new(arena, (size_t)window, sizeof *pairing->slots)};
    for (int64_t i = 0; i < window; i++)
        pairing->slots[i] = (struct pairing_slot){-1, -1, 0, arena_doubles(arena, seller_count),
                                                  arena_new(arena, seller_count, 1)};
}

static struct pairing_slot *slot_for(struct pairing *pairing, int64_t round)
{
    if (round < pairing->next || round >= pairing->next + pairing->window)
        return NULL;
    return &pairing->slots[round & (pairing->window - 1)];
}

void pairing_put_prices(struct pairing *pairing, int64_t round, const double *prices,
                        const uint8_t *sold_out)
{
    struct pairing_slot *slot = slot_for(pairing, round);
    if (slot) {
        slot->prices_round = round;
        vector_copy(pairing->seller_count, slot->prices, prices);
        if (sold_out)
            memcpy(slot->sold_out, sold_out, pairing->seller_count);
    }
}

void pairing_put_demand(struct pairing *pairing, int64_t round, double demand)
{
    struct pairing_slot *slot = slot_for(pairing, round);
    if (slot) {
        slot->demand_round = round;
        slot->demand = demand;
    }
}

const struct pairing_slot *pairing_take(struct pairing *pairing)
{
    const struct pairing_slot *slot = &pairing->slots[pairing->next & (pairing->window - 1)];
    if (slot->prices_round != pairing->next || slot->demand_round != pairing->next)
        return NULL;
    pairing->next++;
    return slot;
}
