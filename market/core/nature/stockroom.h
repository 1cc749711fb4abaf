/* A market with seasons, in one lane: what each seller has left, and what it could have made of it.
 *
 * With stock, one round's best response means nothing. A season's last round carries the regret of
 * the whole season: the fluid bound, less the profit made. */
#pragma once

#include "market/core/nature/nature.h"
#include "market/core/nature/round.h"

struct stockroom;

/* NULL without seasons. */
struct stockroom *stockroom_new(const struct scenario *scenario, struct arena *arena);

/* A round's two steps, with the draw of demand between them. The first gives the mean demands, by
 * seat, and the benchmarks of those without stock. The second cuts demand to stock, and does the
 * rest. */
void stockroom_expect(struct stockroom *room, const struct nature *nature,
                      struct round_record *record, double *means);
void stockroom_sell(struct stockroom *room, struct round_record *record);

/* In place of both, for a round that was played before. */
void stockroom_restore(struct stockroom *room, const struct nature *nature,
                       const struct round_record *record);

/* What the seat will have in that round, which must be the next. Infinite for no limit. */
double stockroom_left(const struct stockroom *room, size_t seat, int64_t round);
