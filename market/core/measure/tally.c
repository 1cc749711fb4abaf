#include "market/core/measure/tally.h"

#include "market/core/measure/equilibrium.h"

#include <math.h>
#include <string.h>

enum {
    PER_DECADE = 10,
    DECADES = 9
};

static void plan_checkpoints(struct tally *tally, struct arena *arena)
{
    tally->checkpoints = arena_new(arena, PER_DECADE * DECADES + 1, sizeof *tally->checkpoints);
    int64_t previous = 0;
    for (int back = PER_DECADE * DECADES; back >= 0; back--) {
        int64_t round =
            llround((double)tally->scenario->rounds / pow(10, (double)back / PER_DECADE));
        if (round > previous)
            tally->checkpoints[tally->checkpoint_count++] =
                (struct checkpoint){.round = round,
                                    .sellers = arena_new(arena, tally->scenario->seat_count,
                                                         sizeof(struct seller_totals))};
        previous = round;
    }
}

void tally_init(struct tally *tally, const struct scenario *scenario, struct arena *arena)
{

    size_t n = scenario->seat_count;
    *tally = (struct tally){
        .scenario = scenario,

        .now = {.round = -1, .sellers = arena_new(arena, n, sizeof(struct seller_totals))},
        .responses = arena_new(arena, n, sizeof *tally->responses)};
    nature_init(&tally->nature, scenario, arena);
    tally->nash = equilibrium_nash(&tally->nature, arena);
    closing_window_init(&tally->window, scenario, arena);
    tally->hash = arena_aligned(arena, sizeof *tally->hash);
    crypto_generichash_init(tally->hash, NULL, 0, crypto_generichash_BYTES);
    plan_checkpoints(tally, arena);
}

static void hash_play(struct tally *tally, double price, double demand)
{
    tally->unhashed[tally->unhashed_count++] = price;
    tally->unhashed[tally->unhashed_count++] = demand;
    if (tally->unhashed_count == COUNT_OF(tally->unhashed)) {
        crypto_generichash_update(tally->hash, (unsigned char *)tally->unhashed,
                                  sizeof tally->unhashed);
        tally->unhashed_count = 0;
    }
}

static void count_play(struct tally *tally, size_t seat, double price, const struct play *play)
{
    struct seller_totals *totals = &tally->now.sellers[seat];
    totals->revenue += price * play->demand;
    totals->profit += (price - tally->scenario->seats[seat].terms.cost) * play->demand;
    totals->regret += play->regret;
    totals->best_payoff += play->best_payoff;
    totals->price += price;
    totals->information_age += play->information_age;
    totals->missed += play->missed;
    totals->rejected += play->rejected;
    if (play->response >= 0)
        histogram_add(&tally->responses[seat], play->response);
    double gap = tally->nash ? price - tally->nash[seat] : NAN;
    tally->now.squared_distance += gap * gap;
}

void tally_add(struct tally *tally, const struct round_record *record)
{
    size_t n = tally->scenario->seat_count;
    tally->now.round = record->round;
    tally->time = record->time;
    tally->is_complete = record->is_last;
    if (nature_move_to(&tally->nature, record->round) && tally->nash &&
        !equilibrium_follow(&tally->nature, tally->nash))
        tally->nash = NULL;
    if (record->round > 0)
        closing_window_add(&tally->window, record);
    for (size_t i = 0; i < n; i++) {
        hash_play(tally, record->prices[i], record->plays[i].demand);
        if (record->round > 0)
            count_play(tally, i, record->prices[i], &record->plays[i]);
    }
    struct checkpoint *next = &tally->checkpoints[tally->checkpoints_reached];
    if (tally->checkpoints_reached < tally->checkpoint_count && record->round == next->round) {
        next->squared_distance = tally->now.squared_distance;
        memcpy(next->sellers, tally->now.sellers, n * sizeof *next->sellers);
        tally->checkpoints_reached++;
    }
}

struct digest tally_digest(const struct tally *tally)
{
    crypto_generichash_state copy = *tally->hash;
    unsigned char bytes[crypto_generichash_BYTES];
    crypto_generichash_update(&copy, (const unsigned char *)tally->unhashed,
                              tally->unhashed_count * sizeof(double));
    crypto_generichash_final(&copy, bytes, sizeof bytes);
    struct digest digest;
    sodium_bin2hex(digest.text, sizeof digest.text, bytes, sizeof bytes);
    return digest;
}

struct seller_totals tally_totals(const struct tally *tally, const struct checkpoint *checkpoint,
                                  size_t seat)
{
    if (seat != ALL_SELLERS)
        return checkpoint->sellers[seat];
    struct seller_totals sum = {0};
    for (size_t i = 0; i < tally->scenario->seat_count; i++) {
        const struct seller_totals *one = &checkpoint->sellers[i];
        sum.revenue += one->revenue;
        sum.profit += one->profit;
        sum.regret += one->regret;
        sum.best_payoff += one->best_payoff;
        sum.price += one->price;
        sum.information_age += one->information_age;
        sum.missed += one->missed;
        sum.rejected += one->rejected;
    }
    return sum;
}

double totals_regret_share(const struct seller_totals *totals)
{
    return totals->best_payoff > 0 ? totals->regret / totals->best_payoff : NAN;
}

double tally_growth_exponent(const struct tally *tally, size_t seat)
{
    if (tally->now.round < tally->scenario->rounds)
        return NAN;
    int64_t tenth = llround((double)tally->scenario->rounds / 10);
    for (size_t i = 0; i < tally->checkpoints_reached; i++) {
        double early = tally_totals(tally, &tally->checkpoints[i], seat).regret;
        if (tally->checkpoints[i].round == tenth && early > 0)
            return log10(tally_totals(tally, &tally->now, seat).regret / early);
    }
    return NAN;
}
