#include "market/core/nature/stockroom.h"

#include "market/core/nature/fluid.h"

struct shelf {
    double left;
    /* The rest is of this season's rounds that count, which round 0 does not. */
    double budget; /* the stock that they began with */
    double profit;
    struct opening *openings;
    size_t count;
};

struct stockroom {
    const struct scenario *scenario;
    struct shelf *shelves; /* by seat */
    double *prices;        /* as buyers meet them */
};

struct stockroom *stockroom_new(const struct scenario *scenario, struct arena *arena)
{
    if (!seasons_exist(&scenario->seasons))
        return NULL;
    size_t n = scenario->seat_count;
    struct stockroom *room = arena_new(arena, 1, sizeof *room);
    *room = (struct stockroom){scenario, arena_new(arena, n, sizeof *room->shelves),
                               arena_doubles(arena, n)};
    for (size_t i = 0; i < n; i++)
        room->shelves[i].openings =
            arena_new(arena, (size_t)scenario->seasons.length, sizeof(struct opening));
    return room;
}

double stockroom_left(const struct stockroom *room, size_t seat, int64_t round)
{
    const struct seat *own = &room->scenario->seats[seat];
    if (!seat_has_stock(own))
        return INFINITY;
    return seasons_period(&room->scenario->seasons, round) == 0 ? own->terms.stock
                                                                : room->shelves[seat].left;
}

static void open_round(struct stockroom *room, const struct nature *nature,
                       const struct round_record *record)
{
    const struct scenario *scenario = room->scenario;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        struct shelf *shelf = &room->shelves[i];
        shelf->left = stockroom_left(room, i, record->round);
        if (record->round == 1 || seasons_period(&scenario->seasons, record->round) == 0)
            *shelf = (struct shelf){shelf->left, shelf->left, 0, shelf->openings, 0};
        double absent = scenario->joint ? INFINITY : scenario->seats[i].terms.price.high;
        room->prices[i] = shelf->left > 0 ? record->prices[i] : absent;
    }
    double size = 1 + scenario->seasons.rise * seasons_progress(&scenario->seasons, record->round);
    for (size_t i = 0; i < scenario->seat_count; i++) {
        double met = room->prices[i];
        room->prices[i] = record->prices[i];
        room->shelves[i].openings[room->shelves[i].count++] =
            (struct opening){nature_curve(nature, i, room->prices), size};
        room->prices[i] = met;
    }
}

void stockroom_expect(struct stockroom *room, const struct nature *nature,
                      struct round_record *record, double *means)
{
    open_round(room, nature, record);
    for (size_t i = 0; i < room->scenario->seat_count; i++) {
        const struct opening *now = &room->shelves[i].openings[room->shelves[i].count - 1];
        const struct curve *curve = &now->curve;
        double cost = curve->seat->terms.cost;
        means[i] = now->size * curve->shape->mean(curve, record->prices[i]);
        record->best_responses[i] =
            seat_has_stock(curve->seat) ? NAN : curve->shape->best_price(curve, cost);
        record->best_payoffs[i] =
            seat_has_stock(curve->seat)
                ? 0
                : now->size * curve_payoff(curve, cost, record->best_responses[i]);
    }
}

/* Returns the profit. */
static double take(struct stockroom *room, size_t seat, const struct round_record *record)
{
    double profit =
        (record->prices[seat] - room->scenario->seats[seat].terms.cost) * record->demands[seat];
    room->shelves[seat].left -= record->demands[seat];
    room->shelves[seat].profit += profit;
    return profit;
}

void stockroom_sell(struct stockroom *room, struct round_record *record)
{
    const struct scenario *scenario = room->scenario;
    bool ends_season =
        record->is_last || seasons_period(&scenario->seasons, record->round + 1) == 0;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        struct shelf *shelf = &room->shelves[i];
        if (!seat_has_stock(&scenario->seats[i]))
            continue;
        record->demands[i] = range_clamp((struct range){0, shelf->left}, record->demands[i]);
        double profit = take(room, i, record);
        record->sold_out[i] = shelf->left == 0;
        record->regrets[i] =
            ends_season && record->round > 0
                ? fluid_bound(shelf->openings, shelf->count, shelf->budget) - shelf->profit
                : 0;
        record->best_payoffs[i] = profit + record->regrets[i];
    }
}

void stockroom_restore(struct stockroom *room, const struct nature *nature,
                       const struct round_record *record)
{
    open_round(room, nature, record);
    for (size_t i = 0; i < room->scenario->seat_count; i++)
        take(room, i, record);
}
