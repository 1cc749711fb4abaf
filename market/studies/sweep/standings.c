#include "market/studies/sweep/standings.h"

#include "common/program/table.h"
#include "market/core/measure/equilibrium.h"
#include "market/core/measure/interval.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    REGRET_SHARE,
    PROFIT_OVER_NASH,
    SCORE_COUNT
};
enum {
    WINS,
    DRAWS,
    LOSSES,
    OUTCOME_COUNT
};

static const char *const SCORES[] = {"regret_share", "profit_over_nash"};
static const char *const OUTCOMES[] = {"wins", "draws", "losses"};

struct game {
    bool is_played;
    double scores[2][SCORE_COUNT]; /* by seat */
};

/* Cells come by market, then by the first policy, then by each other policy. */
struct league {
    const struct plan *plan;
    size_t policies;
    size_t markets;
    struct game *games; /* by cell, then seed */
    struct {
        size_t market;
        int64_t rounds;
        double payoffs[2];
    } nash; /* the last asked for */
};

static const struct game *game_of(const struct league *league, size_t market, size_t first,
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

static void take_game(void *context, struct job job, const json_t *summary)
{
    struct league *league = context;
    if (job.replicate < 0 || job.replicate >= league->plan->seeds)
        return;
    struct game *game = &league->games[job.cell * league->plan->seeds + job.replicate];
    game->is_played = true;
    const double *at_nash = nash_payoffs(league, (size_t)job.cell,
                                         json_integer_value(json_object_get(summary, "rounds")));
    for (size_t seat = 0; seat < 2; seat++) {
        const json_t *seller = json_array_get(json_object_get(summary, "sellers"), seat);
        game->scores[seat][REGRET_SHARE] = json_get_figure(seller, "regret_share");
        game->scores[seat][PROFIT_OVER_NASH] =
            at_nash[seat] > 0 ? json_get_figure(seller, "profit") / at_nash[seat] : NAN;
    }
}

/* A policy's score against one rival on one market and seed, over both seats. */
static double match_score(const struct league *league, size_t market, size_t own, size_t rival,
                          size_t seed, int score)
{
    const struct game *home = game_of(league, market, own, rival, seed);
    const struct game *away = game_of(league, market, rival, own, seed);
    return home->is_played && away->is_played
               ? (home->scores[0][score] + away->scores[1][score]) / 2
               : NAN;
}

static json_t *mean_score(const struct league *league, size_t own, int score)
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
    return moments_to_json(&over_seeds);
}

/* A match is won by the lower regret share, if the interval of the paired differences excludes 0.
 */
static int outcome_of(const struct league *league, size_t market, size_t own, size_t rival)
{
    struct moments lead = {0};
    for (size_t seed = 0; seed < (size_t)league->plan->seeds; seed++)
        moments_add(&lead, match_score(league, market, rival, own, seed, REGRET_SHARE) -
                               match_score(league, market, own, rival, seed, REGRET_SHARE));
    json_t *interval = moments_to_json(&lead);
    int outcome = json_get_figure(interval, "low") > 0    ? WINS
                  : json_get_figure(interval, "high") < 0 ? LOSSES
                                                          : DRAWS;
    json_decref(interval);
    return outcome;
}

static json_t *put_outcomes(json_t *object, const int *counts)
{
    for (int outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        json_object_set_new(object, OUTCOMES[outcome], json_integer(counts[outcome]));
    return object;
}

static json_t *standing_of(const struct league *league, size_t own)
{
    json_t *standing = json_pack("{s:s}", "policy", policy_name(league, own));
    for (int score = 0; score < SCORE_COUNT; score++)
        json_object_set_new(standing, SCORES[score], mean_score(league, own, score));
    json_t *against = json_object();
    int totals[OUTCOME_COUNT] = {0};
    for (size_t rival = 0; rival < league->policies; rival++) {
        int counts[OUTCOME_COUNT] = {0};
        for (size_t market = 0; rival != own && market < league->markets; market++) {
            int outcome = outcome_of(league, market, own, rival);
            counts[outcome]++;
            totals[outcome]++;
        }
        if (rival != own)
            json_object_set_new(against, policy_name(league, rival),
                                put_outcomes(json_object(), counts));
    }
    json_object_set_new(put_outcomes(standing, totals), "against", against);
    return standing;
}

static double rank_key(const json_t *standing)
{
    double share = json_get_figure(json_object_get(standing, SCORES[REGRET_SHARE]), "mean");
    return isnan(share) ? INFINITY : share;
}

bool standings_add(json_t *results, struct store *store, const struct plan *plan,
                   struct error *error)
{
    struct league league = {.plan = plan, .policies = 1};
    while (plan->keys.count == TOURNAMENT_KEY_COUNT && league.policies <= plan->cell_count &&
           strcmp(plan->cells[league.policies - 1].values[KEY_FIRST],
                  plan->cells[0].values[KEY_FIRST]) == 0)
        league.policies++;
    size_t cells_a_market = league.policies * (league.policies - 1);
    if (cells_a_market == 0 || plan->cell_count % cells_a_market != 0)
        return fail_input(error, "%s does not hold a whole tournament", store->folder);
    league.markets = plan->cell_count / cells_a_market;
    league.games = memory_new(plan->cell_count * (size_t)plan->seeds, sizeof *league.games);
    bool ok = results_each_run(store, plan, (struct run_visitor){take_game, &league}, error);
    json_t *standings = json_array();
    for (size_t own = 0; ok && own < league.policies; own++) {
        json_t *standing = standing_of(&league, own);
        size_t rank = 0;
        while (rank < own && rank_key(json_array_get(standings, rank)) <= rank_key(standing))
            rank++;
        json_array_insert_new(standings, rank, standing);
    }
    json_object_set_new(results, "standings", standings);
    free(league.games);
    return ok;
}

static void add_record(struct table *table, const json_t *record)
{
    if (record)
        table_add(table, "%.0f-%.0f-%.0f", json_get_figure(record, "wins"),
                  json_get_figure(record, "draws"), json_get_figure(record, "losses"));
    else
        table_add(table, "%s", "");
}

void standings_print(const json_t *results)
{
    static const char *const TITLES[] = {"rank", "policy", "regret share", "profit / Nash",
                                         "won-drawn-lost"};
    const json_t *standings = json_object_get(results, "standings");
    struct table table = {.text_columns = 2};
    table_add_titles(&table, TITLES, COUNT_OF(TITLES));
    for (size_t rank = 1; rank <= json_array_size(standings); rank++)
        table_add_titles(&table, (const char *[]){arena_format(&table.arena, "v %zu", rank)}, 1);
    size_t rank = 0;
    const json_t *standing = NULL;
    json_array_foreach (standings, rank, standing) {
        table_add(&table, "%zu", rank + 1);
        table_add(&table, "%s", json_get_text(standing, "policy"));
        for (int score = 0; score < SCORE_COUNT; score++)
            table_add_interval(&table, json_object_get(standing, SCORES[score]), true,
                               json_get_figure(results, "seeds"));
        add_record(&table, standing);
        for (size_t other = 0; other < json_array_size(standings); other++)
            add_record(&table,
                       json_object_get(json_object_get(standing, "against"),
                                       json_get_text(json_array_get(standings, other), "policy")));
    }
    results_print_table(results, &table);
    puts("\nA match is a pair of policies on one market, in both seats. The lower regret share "
         "wins it.");
}
