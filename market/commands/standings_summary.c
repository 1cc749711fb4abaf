#include "common/program/terminal.h"
#include "market/commands/sweep_summary.h"

#include <ctype.h>

static const char *const SCORE_TITLES[SCORE_COUNT] = {"regret share", "revenue", "profit",
                                                      "profit / Nash"};

static void add_record(struct table *table, struct match_record record)
{
    table_add(table, "%d-%d-%d", record.wins, record.draws, record.losses);
}

static bool is_shown(const struct results *results, enum score score)
{
    const struct league_config *league = &results->plan->league;
    const struct interval *best = results->standings.by_rank->scores;
    if (score == (enum score)league->ranking)
        return true;
    if (league->entrants)
        return score == SCORE_REVENUE ||
               (score == SCORE_PROFIT && best[score].mean != best[SCORE_REVENUE].mean);
    return score == SCORE_REGRET_SHARE || (score == SCORE_PROFIT_OVER_NASH && best[score].runs > 0);
}

static bool has_two_parts(const struct results *results)
{
    const struct standing *best = results->standings.by_rank;
    return results->plan->league.entrants && best->in_duopolies.runs > 0 &&
           best->all_together.runs > 0;
}

static void add_standing(struct table *table, const struct results *results, size_t rank)
{
    const struct standings *standings = &results->standings;
    const struct standing *standing = &standings->by_rank[rank];
    table_add(table, "%zu", rank + 1);
    table_add(table, "%s", standing->policy);
    for (enum score score = 0; score < SCORE_COUNT; score++) {
        if (is_shown(results, score))
            table_add_interval(table, standing->scores[score],
                               score != SCORE_REVENUE && score != SCORE_PROFIT,
                               results->plan->seeds);
    }
    for (int part = 0; has_two_parts(results) && part < 2; part++) {
        double mean = (part ? standing->all_together : standing->in_duopolies).mean;
        if (results->plan->league.ranking == RANK_BY_REGRET)
            table_add_percent(table, mean);
        else
            table_add_figure(table, mean, 4);
    }
    add_record(table, standing->record);
    if (results->plan->league.entrants) {
        table_add(table, "%s",
                  standing->absence
                      ? "did not start"
                      : arena_format(&table->arena, "%lld", (long long)standing->errors));
        return;
    }
    for (size_t other = 0; other < standings->count; other++) {
        if (other == rank)
            table_add(table, "%s", "");
        else
            add_record(table, standing->against[standings->by_rank[other].number].record);
    }
}

void standings_tabulate(const struct results *results, struct table *table)
{
    bool is_contest = results->plan->league.entrants != NULL;
    table->key_columns = table->text_columns = 2;
    table_add_titles(table, (const char *[]){"rank", is_contest ? "entry" : "policy"}, 2);
    for (enum score score = 0; score < SCORE_COUNT; score++)
        table_add_titles(table, &SCORE_TITLES[score], is_shown(results, score));
    table_add_titles(table, (const char *[]){"duopolies", "together"},
                     has_two_parts(results) ? 2 : 0);
    table_add_titles(table, (const char *[]){"won-drawn-lost", "errors"}, 1 + is_contest);
    for (size_t rank = 1; !is_contest && rank <= results->standings.count; rank++)
        table_add_titles(table, (const char *[]){arena_format(&table->arena, "v %zu", rank)}, 1);
    for (size_t rank = 0; rank < results->standings.count; rank++)
        add_standing(table, results, rank);
}

/* An entrant wrote it, so no control character reaches the terminal. */
static const char *first_line(const char *text, struct arena *arena)
{
    char *line = arena_text(arena, text, strcspn(text, "\n"));
    for (unsigned char *c = (unsigned char *)line; *c; c++) {
        if (c[0] == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0)
            c[0] = c[1] = '?';
        *c = iscntrl(*c) ? '?' : *c;
    }
    return line;
}

void standings_explain(const struct results *results)
{
    enum ranking ranking = results->plan->league.ranking;
    struct arena arena = {0};
    if (results->plan->league.entrants)
        printf("\nFigures are for one game. A match is a duopoly in both seats.\n");
    else
        printf("\nA match is a pair of policies on one market, in both seats.\n");
    printf("The %s %s wins it%s.\n", ranking == RANK_BY_REGRET ? "lower" : "higher",
           SCORE_TITLES[ranking],
           results->plan->seeds > 1 ? ", unless chance could explain the lead" : "");
    for (size_t rank = 0; rank < results->standings.count; rank++) {
        const struct standing *standing = &results->standings.by_rank[rank];
        if (standing->absence)
            wrap_print(stdout, "", 0,
                       arena_format(&arena, "%s did not start: %s", standing->policy,
                                    first_line(standing->absence, &arena)));
        else if (standing->mishap_count)
            wrap_print(
                stdout, "", 0,
                arena_format(&arena, "%s%s in round %lld: %s", standing->policy,
                             standing->never_priced
                                 ? " never gave a price, and is ranked last for that. It failed"
                                 : ",",
                             (long long)standing->mishaps->round,
                             first_line(standing->mishaps->text, &arena)));
    }
    arena_free(&arena);
}
