/* The true demand of one round: a scenario's stack of models at work. It says what is expected at
 * any prices, and what each seller would best do. */
#pragma once

#include "market/core/nature/curve.h"
#include "market/core/nature/index.h"
#include "market/core/nature/round.h"

/* One of the stack. */
struct model {
    const struct market_model *methods;
    const void *settings;
    void *state;
    struct nature *nature;
};

struct nature {
    const struct scenario *scenario;
    struct seed seed;
    struct model models[MODEL_STACK_LIMIT]; /* from the lowest */
    const struct index_model *index;        /* the lowest one's */
    bool can_change;                        /* from one round to the next */

    /* Of the open round. Models set the last three, and may shift the levels of `truths`. */
    int64_t round;
    bool is_over;        /* it follows the last, and is only opened for the sellers' last context */
    bool may_be_closing; /* the game sets this in all rounds that may be among a run's closing ones
                          */
    double *levels;      /* by seat: the intercept or quality, before any shift */
    struct truth *truths; /* by seat */
    double scale;         /* multiplies every mean demand */
    size_t state_key;     /* below STATE_LIMIT */
    double *signals;
    double *surplus; /* that signal, by lane; NULL without it */

    /* Of a model's own code. From then on its numbers mean nothing, and no round may be kept. */
    const struct error *failure;

    int64_t next_change;         /* of `truths` */
    struct numerical *numerical; /* NULL unless best prices are searched for */
};

/* Opens round 0. Nature must stay where it is. */
void nature_init(struct nature *nature, const struct scenario *scenario, struct seed seed,
                 struct arena *arena);

/* Opens the next round, or in a scheduled market any. Returns whether `truths` have changed. */
bool nature_open(struct nature *nature, int64_t round);

/* The models' methods of these names. The first takes the family's draws. */
void nature_draw(const struct nature *nature, const double *prices, const double *means,
                 double *demands);
void nature_advance(const struct nature *nature, const struct round_record *record);
void nature_advance_and_measure(const struct nature *nature, struct round_record *record);

/* For a nature that has a `surplus`. */
double nature_surplus(const struct nature *nature, const double *prices);

/* A model's values of a signal that it has declared, in the open round. */
double *model_signal(const struct model *model, const char *name);

/* Fills in a curve as the models below this one have it. */
void model_curve_below(const struct model *model, size_t seat, const double *prices,
                       struct curve *curve);

/* The `curve` of a model whose mean demand is the family's mu of its index. */
void model_smooth_curve(const struct model *model, size_t seat, const double *prices,
                        struct curve *curve);

double nature_index(const struct nature *nature, size_t seat, const double *prices);

/* A seat's demand at the others' prices in `prices`. */
struct curve nature_curve(const struct nature *nature, size_t seat, const double *prices);

/* A seat's expected payoff, and the own price that maximises it against the others in `prices`. */
double nature_payoff(const struct nature *nature, size_t seat, const double *prices);
double nature_best_response(const struct nature *nature, size_t seat, const double *prices);

/* Every seat's payoff, where none is sold out. */
void nature_payoffs(const struct nature *nature, const double *prices, double *payoffs);

/* The range of a seat's index over all the sellers' price ranges, with or without the term of its
 * own price. It holds for models in which each price moves the index one way only. */
struct range nature_index_range(const struct nature *nature, size_t seat, bool with_own);
