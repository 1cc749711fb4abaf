#include "market/studies/sweep/standings.h"

#include "market/core/measure/equilibrium.h"

#include <string.h>

struct meeting {
    bool is_played;
    double scores[2][SCORE_COUNT]; /* by seat */
};

/* Cells come by market, then by the first policy, then by each other policy. */
struct league {
    const struct plan *plan;
    size_t policies;
    size_t markets;
    struct meeting *games; /* by cell, then seed */
    struct {
        size_t market;
        int64_t rounds;
        double payoffs[2];
    } nash; /* the last asked for */
};

static const struct meeting *game_of(const struct league *league, size_t market, size_t first,
                                     size_t second, size_t seed)
{
    size_t cell = (market * league->policies + first) * (league->policies - 1) +
                  (second > first ? second - 1 : second);
    return &league->games[cell * (size_t)league->plan->seeds + seed];
}

static const char *policy_name(const struct league *league, size_t policy)
{
    return league->plan->cells[policy * (league->policies - 1)].values[KEY_FIRST];
}

/* What each seat would have earned at the Nash prices of each round played. */
static const double *nash_payoffs(struct league *league, size_t cell, int64_t rounds)
{
    size_t market = cell / (league->policies * (league->policies - 1));
    if (league->nash.market == market && league->nash.rounds == rounds)
        return league->nash.payoffs;
    struct scenario scenario;
    struct error ignored;
    bool is_read = scenario_read_text(&scenario, league->plan->cells[cell].scenario, "cell",
                                      (struct overrides){0}, &ignored) &&
                   scenario.seat_count == 2;
    const double *totals =
        is_read ? equilibrium_total_payoffs(&scenario, rounds, &scenario.arena) : NULL;
    for (size_t seat = 0; seat < 2; seat++)
        league->nash.payoffs[seat] = totals ? totals[seat] : NAN;
    scenario_free(&scenario);
    league->nash.market = market;
    league->nash.rounds = rounds;
    return league->nash.payoffs;
}

void league_add(struct league *league, struct job job, const struct figures *figures)
{
    if (job.replicate < 0 || job.replicate >= league->plan->seeds || figures->seller_count != 2)
        return;
    struct meeting *game = &league->games[job.cell * league->plan->seeds + job.replicate];
    game->is_played = true;
    const double *at_nash =
        nash_payoffs(league, (size_t)job.cell, llround(figures->of[MARKET_ROUNDS]));
    for (size_t seat = 0; seat < 2; seat++) {
        const double *seller = figures->sellers[seat].of;
        game->scores[seat][SCORE_REGRET_SHARE] = seller[SELLER_REGRET_SHARE];
        game->scores[seat][SCORE_PROFIT_OVER_NASH] =
            at_nash[seat] > 0 ? seller[SELLER_PROFIT] / at_nash[seat] : NAN;
    }
}

/* A policy's score against one rival on one market and seed, over both seats. */
static double match_score(const struct league *league, size_t market, size_t own, size_t rival,
                          size_t seed, int score)
{
    const struct meeting *home = game_of(league, market, own, rival, seed);
    const struct meeting *away = game_of(league, market, rival, own, seed);
    return home->is_played && away->is_played
               ? (home->scores[0][score] + away->scores[1][score]) / 2
               : NAN;
}

static struct interval mean_score(const struct league *league, size_t own, int score)
{
    struct moments over_seeds = {0};
    for (size_t seed = 0; seed < (size_t)league->plan->seeds; seed++) {
        struct moments within = {0};
        for (size_t match = 0; match < league->markets * league->policies; match++) {
            if (match % league->policies != own)
                moments_add(&within, match_score(league, match / league->policies, own,
                                                 match % league->policies, seed, score));
        }
        moments_add(&over_seeds, within.count ? within.mean : NAN);
    }
    return moments_interval(&over_seeds);
}

/* A match is won by the lower regret share, if the interval of the paired differences excludes 0.
 */
static struct match_record outcome_of(const struct league *league, size_t market, size_t own,
                                      size_t rival)
{
    struct moments leads = {0};
    for (size_t seed = 0; seed < (size_t)league->plan->seeds; seed++)
        moments_add(&leads, match_score(league, market, rival, own, seed, SCORE_REGRET_SHARE) -
                                match_score(league, market, own, rival, seed, SCORE_REGRET_SHARE));
    struct interval lead = moments_interval(&leads);
    return (struct match_record){lead.low > 0, !(lead.low > 0 || lead.high < 0), lead.high < 0};
}

static void add_record(struct match_record *sum, struct match_record more)
{
    sum->wins += more.wins;
    sum->draws += more.draws;
    sum->losses += more.losses;
}

static struct standing standing_of(const struct league *league, size_t own, struct arena *arena)
{
    struct standing standing = {.policy = policy_name(league, own), .number = own};
    standing.against = arena_new(arena, league->policies, sizeof *standing.against);
    for (int score = 0; score < SCORE_COUNT; score++)
        standing.scores[score] = mean_score(league, own, score);
    for (size_t rival = 0; rival < league->policies; rival++) {
        for (size_t market = 0; rival != own && market < league->markets; market++)
            add_record(&standing.against[rival], outcome_of(league, market, own, rival));
        add_record(&standing.record, standing.against[rival]);
    }
    return standing;
}

static double rank_key(const struct standing *standing)
{
    double share = standing->scores[SCORE_REGRET_SHARE].mean;
    return isnan(share) ? INFINITY : share;
}

struct standings league_standings(const struct league *league, struct arena *arena)
{
    struct standing *by_rank = arena_new(arena, league->policies, sizeof *by_rank);
    for (size_t own = 0; own < league->policies; own++) {
        struct standing standing = standing_of(league, own, arena);
        size_t rank = own;
        for (; rank > 0 && rank_key(&by_rank[rank - 1]) > rank_key(&standing); rank--)
            by_rank[rank] = by_rank[rank - 1];
        by_rank[rank] = standing;
    }
    return (struct standings){by_rank, league->policies};
}

struct league *league_new(const struct plan *plan, struct arena *arena)
{
    size_t policies = 1;
    while (plan->keys.count == TOURNAMENT_KEY_COUNT && policies <= plan->cell_count &&
           strcmp(plan->cells[policies - 1].values[KEY_FIRST], plan->cells[0].values[KEY_FIRST]) ==
               0)
        policies++;
    size_t cells_a_market = policies * (policies - 1);
    if (cells_a_market == 0 || plan->cell_count % cells_a_market != 0)
        return NULL;
    struct league *league = arena_new(arena, 1, sizeof *league);
    *league = (struct league){
        .plan = plan,
        .policies = policies,
        .markets = plan->cell_count / cells_a_market,
        .games = arena_new(arena, plan->cell_count * (size_t)plan->seeds, sizeof *league->games)};
    return league;
}
