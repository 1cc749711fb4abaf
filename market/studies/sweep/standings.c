#include "market/studies/sweep/standings.h"

#include "market/core/measure/equilibrium.h"
#include "market/core/scenario/external_model.h"

#include <string.h>

/* One policy's part in one game: a mean over its seats. */
struct part {
    struct moments scores[SCORE_COUNT];
};

/* Cells come by market, then by the first policy, then by each other policy. */
struct league {
    const struct plan *plan;
    struct arena *arena;
    size_t policies;
    size_t markets;
    size_t pair_cells;
    struct part (*games)[2];    /* by cell and seed, then side */
    struct part *together;      /* by seed, then policy */
    struct standing *standings; /* by number, and then the absent */
    struct {
        size_t market;
        int64_t rounds;
        const double *payoffs;
    } nash; /* the last asked for */
};

static const struct part *game_of(const struct league *league, size_t market, size_t first,
                                  size_t second, size_t seed)
{
    size_t cell = market * league->policies * (league->policies - 1) +
                  standings_cell_of(league->policies, first, second);
    return league->games[cell * (size_t)league->plan->seeds + seed];
}

static size_t policy_in(const struct league *league, size_t cell, size_t seat)
{
    if (cell == league->pair_cells)
        return seat;
    size_t first = cell / (league->policies - 1) % league->policies;
    size_t second = cell % (league->policies - 1);
    return seat % 2 == 0 ? first : second + (second >= first);
}

/* What each seat would have earned at the Nash prices of each round played. */
static const double *nash_payoffs(struct league *league, size_t cell, const struct figures *figures)
{
    size_t market =
        cell < league->pair_cells ? cell / (league->pair_cells / league->markets) : league->markets;
    int64_t rounds = llround(figures->of[MARKET_ROUNDS]);
    if (league->nash.payoffs && league->nash.market == market && league->nash.rounds == rounds)
        return league->nash.payoffs;
    struct scenario scenario;
    struct error ignored;
    bool is_read = scenario_read_text(&scenario, league->plan->cells[cell].scenario, "cell",
                                      (struct overrides){0}, &ignored);
    double *payoffs = arena_doubles(league->arena, SELLER_LIMIT);
    if (is_read)
        memcpy(payoffs, equilibrium_total_payoffs(&scenario, rounds, &scenario.arena),
               scenario.seat_count * sizeof(double));
    for (size_t i = 0; is_read && external_model_of(&scenario) && scenario.traits.has_lanes &&
                       i < figures->seller_count;
         i++) /* such a model is never run again, and gives the same in every round and seed */
        payoffs[i] = (double)rounds * figures->sellers[i].of[SELLER_NASH_PROFIT];
    scenario_free(&scenario);
    league->nash.market = market;
    league->nash.rounds = rounds;
    return league->nash.payoffs = payoffs;
}

static void add_errors(struct standing *standing, const struct seller_figures *seller,
                       struct arena *arena)
{
    standing->errors += seller->errors;
    size_t i = 0;
    while (i < standing->mishap_count && strcmp(standing->mishaps[i].text, seller->error) != 0)
        i++;
    if (!seller->errors || i == MISHAP_LIMIT)
        return;
    if (i == standing->mishap_count)
        standing->mishaps[standing->mishap_count++] =
            (struct mishap){arena_format(arena, "%s", seller->error), seller->error_round, 0};
    standing->mishaps[i].games++;
}

void league_add(struct league *league, struct job job, const struct figures *figures)
{
    size_t cell = (size_t)job.cell;
    size_t seed = (size_t)job.replicate;
    bool is_pair = cell < league->pair_cells;
    if (job.replicate < 0 || job.replicate >= league->plan->seeds ||
        figures->seller_count > (is_pair ? SELLER_LIMIT : league->policies))
        return;
    const double *at_nash = nash_payoffs(league, cell, figures);
    for (size_t seat = 0; seat < figures->seller_count; seat++) {
        const double *seller = figures->sellers[seat].of;
        struct part *part =
            is_pair ? &league->games[cell * (size_t)league->plan->seeds + seed][seat % 2]
                    : &league->together[seed * league->policies + seat];
        moments_add(&part->scores[SCORE_REGRET_SHARE], seller[SELLER_REGRET_SHARE]);
        moments_add(&part->scores[SCORE_REVENUE], seller[SELLER_REVENUE]);
        moments_add(&part->scores[SCORE_PROFIT], seller[SELLER_PROFIT]);
        moments_add(&part->scores[SCORE_PROFIT_OVER_NASH],
                    at_nash[seat] > 0 ? seller[SELLER_PROFIT] / at_nash[seat] : NAN);
        struct standing *standing = &league->standings[policy_in(league, cell, seat)];
        struct encounter *encounter =
            &standing->against[policy_in(league, cell, is_pair ? seat + 1 : seat)];
        moments_add(&encounter->revenue, seller[SELLER_REVENUE]);
        moments_add(&encounter->profit, seller[SELLER_PROFIT]);
        encounter->errors += figures->sellers[seat].errors;
        standing->calls += llround(figures->of[MARKET_ROUNDS]) + 1;
        add_errors(standing, &figures->sellers[seat], league->arena);
    }
}

static double score_of(const struct part *part, int score)
{
    return part->scores[score].count ? part->scores[score].mean : NAN;
}

/* A policy's score against one rival on one market and seed, over both games. In a market of one
 * seat it plays only the first. */
static double match_score(const struct league *league, size_t market, size_t own, size_t rival,
                          size_t seed, int score)
{
    const struct part *home = game_of(league, market, own, rival, seed);
    const struct part *away = game_of(league, market, rival, own, seed);
    bool is_alone = home[1].scores[SCORE_REVENUE].count == 0;
    return is_alone ? score_of(&home[0], score)
                    : (score_of(&home[0], score) + score_of(&away[1], score)) / 2;
}

enum games {
    DUOPOLIES = 1,
    ALL_TOGETHER = 2,
    EVERY_GAME = DUOPOLIES | ALL_TOGETHER
};

/* Every game counts the same, so a match counts twice. */
static struct interval mean_score(const struct league *league, size_t own, int score,
                                  enum games games)
{
    struct moments over_seeds = {0};
    for (size_t seed = 0; seed < (size_t)league->plan->seeds; seed++) {
        struct moments within = {0};
        for (size_t game = 0; game < 2 * league->markets * league->policies; game++) {
            size_t rival = game / 2 % league->policies;
            if (rival != own && games != ALL_TOGETHER)
                moments_add(&within, match_score(league, game / 2 / league->policies, own, rival,
                                                 seed, score));
        }
        if (games != DUOPOLIES)
            moments_add(&within, score_of(&league->together[seed * league->policies + own], score));
        moments_add(&over_seeds, within.count ? within.mean : NAN);
    }
    return moments_interval(&over_seeds);
}

/* More of this is better. */
static double merit(const struct league *league, double score)
{
    return league->plan->league.ranking == RANK_BY_REGRET ? -score : score;
}

/* A match is won by the better score, if the interval of the paired differences excludes 0. In a
 * contest of one seed there is no interval, and the score decides. */
static struct match_record outcome_of(const struct league *league, size_t market, size_t own,
                                      size_t rival)
{
    int score = (int)league->plan->league.ranking;
    struct moments leads = {0};
    for (size_t seed = 0; seed < (size_t)league->plan->seeds; seed++)
        moments_add(&leads,
                    merit(league, match_score(league, market, own, rival, seed, score) -
                                      match_score(league, market, rival, own, seed, score)));
    struct interval lead = moments_interval(&leads);
    if (league->plan->league.entrants && leads.count == 1)
        lead.low = lead.high = lead.mean;
    return (struct match_record){lead.low > 0, !(lead.low > 0 || lead.high < 0), lead.high < 0};
}

static void add_record(struct match_record *sum, struct match_record more)
{
    sum->wins += more.wins;
    sum->draws += more.draws;
    sum->losses += more.losses;
}

static void sum_up(const struct league *league, struct standing *standing)
{
    size_t own = standing->number;
    for (int score = 0; score < SCORE_COUNT; score++)
        standing->scores[score] = standing->absence ? moments_interval(&(struct moments){0})
                                                    : mean_score(league, own, score, EVERY_GAME);
    const struct league_config *config = &league->plan->league;
    standing->in_duopolies = standing->all_together = standing->scores[config->ranking];
    if (!standing->absence) {
        standing->in_duopolies = mean_score(league, own, (int)config->ranking, DUOPOLIES);
        standing->all_together = mean_score(league, own, (int)config->ranking, ALL_TOGETHER);
    }
    standing->never_priced = config->entrants && !config->has_first_rules && standing->calls > 0 &&
                             standing->errors >= standing->calls;
    for (size_t rival = 0; !standing->absence && rival < league->policies; rival++) {
        for (size_t market = 0; rival != own && market < league->markets; market++)
            add_record(&standing->against[rival].record, outcome_of(league, market, own, rival));
        add_record(&standing->record, standing->against[rival].record);
    }
}

static double rank_key(const struct league *league, const struct standing *standing)
{
    double mean = standing->scores[league->plan->league.ranking].mean;
    return isnan(mean) ? -INFINITY : standing->never_priced ? -1e300 : merit(league, mean);
}

static size_t standing_count(const struct league *league)
{
    return league->plan->league.entrants ? league->plan->league.entrant_count : league->policies;
}

struct standings league_standings(struct league *league)
{
    struct standing *by_rank = league->standings;
    for (size_t own = 0; own < standing_count(league); own++) {
        struct standing standing = by_rank[own];
        sum_up(league, &standing);
        size_t rank = own;
        for (; rank > 0 && rank_key(league, &by_rank[rank - 1]) < rank_key(league, &standing);
             rank--)
            by_rank[rank] = by_rank[rank - 1];
        by_rank[rank] = standing;
    }
    return (struct standings){by_rank, standing_count(league)};
}

static size_t count_policies(const struct plan *plan)
{
    if (plan->league.entrants) {
        size_t playing = 0;
        for (size_t i = 0; i < plan->league.entrant_count; i++)
            playing += !plan->league.entrants[i].absence;
        return playing;
    }
    size_t count = 1;
    while (count <= plan->cell_count &&
           strcmp(plan->cells[count - 1].values[KEY_FIRST], plan->cells[0].values[KEY_FIRST]) == 0)
        count++;
    return count;
}

static void name_standings(struct league *league)
{
    const struct plan *plan = league->plan;
    size_t count = standing_count(league);
    league->standings = arena_new(league->arena, count, sizeof *league->standings);
    for (size_t i = 0, playing = 0, absent = league->policies; i < count; i++) {
        struct entrant entrant =
            plan->league.entrants
                ? plan->league.entrants[i]
                : (struct entrant){plan->cells[i * (league->policies - 1)].values[KEY_FIRST], NULL};
        size_t number = entrant.absence ? absent++ : playing++;
        league->standings[number] = (struct standing){
            entrant.name, number, entrant.absence, .errors = entrant.absence != NULL,
            .against = arena_new(league->arena, count, sizeof(struct encounter))};
    }
}

struct league *league_new(const struct plan *plan, struct arena *arena)
{
    size_t policies = plan->keys.count == TOURNAMENT_KEY_COUNT ? count_policies(plan) : 0;
    size_t cells_a_market = policies * (policies - 1);
    size_t pair_cells = plan->cell_count - (plan->league.entrants && policies != 2);
    if (plan->league.entrants ? policies == 0 || pair_cells != cells_a_market
                              : cells_a_market == 0 || pair_cells % cells_a_market != 0)
        return NULL;
    struct league *league = arena_new(arena, 1, sizeof *league);
    *league = (struct league){
        plan,
        arena,
        policies,
        pair_cells ? pair_cells / cells_a_market : 0,
        pair_cells,
        arena_new(arena, pair_cells * (size_t)plan->seeds, sizeof *league->games),
        .together = arena_new(arena, policies * (size_t)plan->seeds, sizeof *league->together)};
    name_standings(league);
    return league;
}
