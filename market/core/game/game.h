/* The rules of the market: who may reprice, which price is in force, what is sold, who sees what,
 * and when play ends. Offers go in and a round's record comes out. It knows no message and no
 * clock, and every driver plays this one game. */
#pragma once

#include "market/core/game/disclosure.h"
#include "market/core/nature/sampler.h"
#include "seller/policies/policy.h"

/* A seller's answer to a round. One that comes late, or when it may not reprice, waits its turn. */
struct offer {
    int64_t round;
    const double *price;           /* by lane */
    const int64_t *settled_rounds; /* by lane: since the seller's strategy last changed */
    nanos response;                /* how long it took, to be recorded; -1 if that is not known */
    nanos round_trip;              /* likewise, without the seller's thinking */
};

/* Laned. */
struct game_seat {
    integer answered; /* the round of its latest offer */
    mask has_offer;   /* a valid one that is not yet in force */
    real offer;
    integer settled_rounds;
    integer informed_by; /* the newest round whose prices lay behind the price in force */
    /* The rest is of an offer that came since the last round closed. */
    mask has_answered;
    mask was_rejected;
    integer response;
    integer round_trip;
};

struct game {
    const struct scenario *scenario;
    size_t width;
    struct seed seeds[LANE_LIMIT];
    struct nature nature;
    struct sampler sampler;
    struct game_seat *seats;
    struct random_stream *reprice_draws; /* by seat */
    struct round_record record; /* the last round closed; its prices are the standing ones */
    unsigned ended;             /* a bit for each lane whose run is over */
    bool has_measured;          /* a round; where demand cannot change, that one stands for all */
    double *past;               /* a ring of rounds, each with its prices and then its demands */
    int64_t past_length;
    struct signal_rows signal_rows;
    double *first_signals; /* as round 0 opened */
    double *shown;         /* by seat: room for the signals of its observation and its context */
    int64_t deviated_in[LANE_LIMIT]; /* the first round of the scenario's deviation, or NEVER */
};

/* The part of the game that is laned. It is in offers.c. Sets of lanes have a bit for each. */
struct offering {
    void (*open)(struct game *game, struct arena *arena);
    bool (*take)(struct game *game, size_t seat, const struct offer *offer, unsigned lanes);
    /* Puts each seller's latest offer in force, if it may reprice, and notes how it came. */
    void (*settle)(struct game *game, const double *last_prices);
    /* The lanes in which every strategy has stood for so many rounds. */
    unsigned (*settled_for)(const struct game *game, int64_t rounds);
};

extern const struct offering VERSION_NAMES(offering);

/* How many lanes a game of this scenario can have on this processor. */
size_t game_widest(const struct scenario *scenario);

/* `seeds` are by lane, and `width` is 1 or game_widest. The game must stay where it is. */
void game_init(struct game *game, const struct scenario *scenario, const struct seed *seeds,
               size_t width, struct arena *arena);

/* Takes a round that was played before, in place of game_play. */
void game_restore(struct game *game, const struct round_record *record);

/* False if a price is not a number in the seller's range. The standing price then holds. */
bool game_offer(struct game *game, size_t seat, const struct offer *offer);
void game_offer_in_lane(struct game *game, size_t seat, const struct offer *offer, size_t lane);

/* Changes the price of the seat's offer that is not yet in force, if it has one. In one lane. */
void game_amend_offer(struct game *game, size_t seat, double price);

/* Loses what a market loses when it is restarted: the offers that are not yet in force. */
void game_forget_offers(struct game *game);

/* Closes the next round with the offers in hand. `time` is only recorded. The caller must see to
 * `nature.failure`, here and after game_init and game_restore. */
void game_play(struct game *game, double time);

/* The newest round that a seat may know whole, given its lag. While there is none, the round is
 * negative and the prices are those that stood before round 0. It is valid until the next round
 * closes. */
struct observation game_observation(const struct game *game, size_t seat);

/* What a seat may know of the open round. It is valid for as long. */
struct context game_context(const struct game *game, size_t seat);
