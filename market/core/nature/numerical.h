/* Best prices for a model that gives only its mean demands. A call to it may be costly, so each
 * asks about as many price vectors as it can. */
#pragma once

#include "market/core/nature/nature.h"

/* Room for the work. */
struct numerical *numerical_new(size_t seat_count, struct arena *arena);

/* Each seat's mean demand at these prices, its best response to them, and the payoff of that. */
void numerical_respond(const struct nature *nature, const double *prices, double *means,
                       double *best_responses, double *best_payoffs);

/* The rest is for a market in which no seller is sold out. */

/* For 2,000 price vectors, until the next search. */
double *numerical_room(const struct nature *nature);

/* Each seat's payoff at `count` price vectors. */
void numerical_payoffs(const struct nature *nature, size_t count, const double *prices,
                       double *payoffs);

/* The best price in `range` for the joint payoff: of one seat, or with ALL_SEATS of all as one. */
#define ALL_SEATS SIZE_MAX
double numerical_joint_best(const struct nature *nature, const double *prices, size_t seat,
                            struct range range);

/* The highest joint payoff that any one seat's change of price can bring. */
double numerical_joint_ceiling(const struct nature *nature, const double *prices);
