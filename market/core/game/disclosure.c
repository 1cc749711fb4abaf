#include "market/core/game/disclosure.h"

#include "common/math/vector.h"

void disclose_round(const struct scenario *scenario, size_t seat, const double *values,
                    double *shown)
{
    vector_copy(scenario->signals.public_size, shown, values);
    signals_take_own(&scenario->signals, values, seat, shown + scenario->signals.public_size);
}

/* The signal's values that have reached a seller with this lag, or NULL for zeros. */
static const double *latest_values(const struct scenario *scenario, const struct signal *signal,
                                   int64_t round, int64_t lag, struct signal_rows rows)
{
    if (signal->timing == SIGNAL_BEFORE_PRICING)
        return signal_row(scenario, rows, later(round - lag, 0)) + signal->offset;
    int64_t reset_in = signal->reset_every > 0 ? round - round % signal->reset_every : 0;
    return round - 1 - lag < reset_in
               ? signal->start
               : signal_row(scenario, rows, round - 1 - lag) + signal->offset;
}

/* A seller's own part of a public signal does not lag either. */
void disclose_context(const struct scenario *scenario, size_t seat, int64_t round,
                      struct signal_rows rows, double *shown)
{
    const struct signals *all = &scenario->signals;
    double *own = shown + all->public_size;
    for (const struct signal *signal = all->items; signal && signal < all->items + all->count;
         signal++) {
        if (signal->visibility == SIGNAL_HIDDEN)
            continue;
        const double *now = latest_values(scenario, signal, round, 0, rows);
        if (signal->visibility == SIGNAL_OWN) {
            *own++ = now ? now[seat] : 0;
            continue;
        }
        const double *lagged =
            latest_values(scenario, signal, round, scenario->seats[seat].price_lag, rows);
        for (size_t j = 0; j < signal_size(all, signal); j++) {
            const double *values = signal->is_by_seat && j == seat ? now : lagged;
            shown[signal->offset + j] = values ? values[j] : 0;
        }
    }
}
