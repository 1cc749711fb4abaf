/* Where the sellers end up between competing and colluding. */
#pragma once

#include "market/core/nature/nature.h"

/* The two poles of a market, as its demand stands in one round. All are by seat. */
struct poles {
    const double *nash; /* NULL, with its payoffs, if none was found */
    const double *nash_payoffs;
    const double *monopoly;
    const double *monopoly_payoffs;
};

struct poles poles_find(const struct scenario *scenario, int64_t round, struct arena *arena);

/* The expected payoffs of the latest rounds. */
struct closing_window {
    const struct scenario *scenario;
    struct poles poles; /* of the scenario's last round */
    size_t width;
    int64_t length;
    int64_t round;   /* the latest added */
    size_t place;    /* where the next goes */
    double *payoffs; /* a ring, by round, then seat, then lane */
};

void closing_window_init(struct closing_window *window, const struct scenario *scenario,
                         size_t width, struct arena *arena);

/* Where the payoffs of the next round go, by seat and then lane. The first is round 1. */
double *closing_window_next(struct closing_window *window);

/* Only where monopoly pays more than Nash. Joint monopoly can cost one firm more than it earns it,
 * and on that scale a loss would read as collusion. */
bool profit_gain_is_defined(double nash_payoff, double monopoly_payoff);

/* (payoff - Nash) / (monopoly - Nash), of the seats from `first` up to `end`. NaN where that is not
 * defined, or if demand changes between the window's start and the scenario's end. */
double closing_window_profit_gain(const struct closing_window *window, size_t first, size_t end,
                                  size_t lane);
