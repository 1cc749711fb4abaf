#include "seller/client/session/pairing.h"

#include "common/base/clock.h"
#include "common/math/vector.h"

void pairing_init(struct pairing *pairing, struct arena *arena, struct pairing_sizes sizes,
                  int64_t price_lag, const double *first_signals)
{
    int64_t window = 1;
    while (window < price_lag + 64)
        window *= 2;
    *pairing =
        (struct pairing){sizes, price_lag, .window = window,
                         .slots = arena_new(arena, (size_t)window, sizeof *pairing->slots),
                         .contexts = arena_doubles(arena, 2 * (size_t)window * sizes.next_signals)};
    for (int64_t i = 0; i < window; i++)
        pairing->slots[i] =
            (struct pairing_slot){-1, -1, 0, arena_doubles(arena, sizes.sellers),
                                  arena_doubles(arena, sizes.public_signals + sizes.own_signals)};
    vector_copy(sizes.next_signals, pairing->contexts, first_signals);
}

static struct pairing_slot *slot_of(const struct pairing *pairing, int64_t round)
{
    return &pairing->slots[round & (pairing->window - 1)];
}

static bool has_room_for(const struct pairing *pairing, int64_t round)
{
    return round >= pairing->next && round < pairing->next + pairing->window;
}

double *pairing_context(const struct pairing *pairing, int64_t round)
{
    return pairing->contexts +
           (size_t)(round & (2 * pairing->window - 1)) * pairing->sizes.next_signals;
}

void pairing_put_prices(struct pairing *pairing, int64_t round, const double *prices,
                        const double *public_signals)
{
    if (!has_room_for(pairing, round))
        return;
    struct pairing_slot *slot = slot_of(pairing, round);
    slot->prices_round = round;
    vector_copy(pairing->sizes.sellers, slot->prices, prices);
    vector_copy(pairing->sizes.public_signals, slot->signals, public_signals);
}

void pairing_put_demand(struct pairing *pairing, int64_t round, double demand,
                        const double *own_signals, const double *next_signals)
{
    if (!has_room_for(pairing, round))
        return;
    struct pairing_slot *slot = slot_of(pairing, round);
    slot->demand_round = round;
    slot->demand = demand;
    vector_copy(pairing->sizes.own_signals, slot->signals + pairing->sizes.public_signals,
                own_signals);
    vector_copy(pairing->sizes.next_signals, pairing_context(pairing, round + 1), next_signals);
    while (slot_of(pairing, pairing->heard)->demand_round == pairing->heard)
        pairing->heard++;
}

int64_t pairing_known(const struct pairing *pairing)
{
    int64_t known = pairing->next + pairing->price_lag;
    return pairing->sizes.next_signals ? earlier(known, pairing->heard) : known;
}

/* Under a lag, a round waits for the signals of those that are priced before it is observed. */
const struct pairing_slot *pairing_take(struct pairing *pairing)
{
    const struct pairing_slot *slot = slot_of(pairing, pairing->next);
    if (slot->prices_round != pairing->next || slot->demand_round != pairing->next ||
        pairing_known(pairing) < pairing->next + pairing->price_lag)
        return NULL;
    pairing->next++;
    return slot;
}

int64_t pairing_first_missing(const struct pairing *pairing, int64_t open_round)
{
    int64_t round = pairing->next;
    while (pairing->sizes.next_signals && round < pairing->heard &&
           (slot_of(pairing, round)->prices_round == round ||
            round >= open_round - pairing->price_lag))
        round++;
    return round;
}
