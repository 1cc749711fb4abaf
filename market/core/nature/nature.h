/* The true demand: what is expected, and what each seller would best have done. */
#pragma once

#include "market/core/nature/curve.h"
#include "market/core/nature/model.h"

struct nature {
    const struct scenario *scenario;
    const struct demand_model *model;
    int64_t round;        /* whose parameters `truths` holds */
    struct truth *truths; /* by seat */
    bool can_change;
};

/* Starts at round 0. */
void nature_init(struct nature *nature, const struct scenario *scenario, struct arena *arena);

/* Takes on the parameters of any round. Returns whether they differ from those it had. */
bool nature_move_to(struct nature *nature, int64_t round);

/* Whether the parameters are the same in all rounds from `first` to `last`. */
bool nature_stands_still(const struct scenario *scenario, int64_t first, int64_t last);

/* The first round after this one whose parameters differ from those before it, or NEVER. */
int64_t nature_next_change(const struct scenario *scenario, int64_t round);

double nature_index(const struct nature *nature, size_t seat, const double *prices);

/* A seat's demand at the others' prices in `prices`. In a joint family, a rival at an infinite
 * price has left the market. */
struct curve nature_curve(const struct nature *nature, size_t seat, const double *prices);

/* A seat's expected payoff, and the own price that maximises it against the others in `prices`. */
double nature_payoff(const struct nature *nature, size_t seat, const double *prices);
double nature_best_response(const struct nature *nature, size_t seat, const double *prices);

/* The range of a seat's index over all the sellers' price ranges, with or without the term of its
 * own price. It holds for models in which each price moves the index one way only. */
struct range nature_index_range(const struct nature *nature, size_t seat, bool with_own);
