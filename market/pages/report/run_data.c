#include "market/pages/report/run_data.h"

#include "common/base/path.h"
#include "common/program/shell.h"
#include "market/core/measure/assumptions.h"
#include "market/core/measure/summary.h"
#include "market/core/nature/nature.h"
#include "market/pages/report/page.h"
#include "seller/policies/policy.h"

enum {
    RESPONSE_STEPS = 60
};

/* Points [first price, second price] along one seller's best response. */
static json_t *response_curve(const struct nature *nature, size_t seat)
{
    json_t *curve = json_array();
    for (int step = 0; step <= RESPONSE_STEPS; step++) {
        double prices[2];
        for (size_t i = 0; i < 2; i++)
            prices[i] =
                range_at(nature->scenario->seats[i].config.price, (double)step / RESPONSE_STEPS);
        prices[seat] = nature_best_response(nature, seat, prices);
        json_array_append_new(curve, json_figures(prices, 2));
    }
    return curve;
}

json_t *run_data_setting(const struct scenario *scenario, const char *command)
{
    struct arena arena = {0};
    json_t *responses = json_array();
    if (scenario->seat_count == 2 && scenario->traits.is_scheduled) {
        struct nature nature;
        nature_init(&nature, scenario, scenario->seed, &arena);
        nature_open(&nature, scenario->rounds);
        for (size_t seat = 0; seat < 2; seat++)
            json_array_append_new(responses, response_curve(&nature, seat));
    }
    json_t *setting = json_pack("{s:s, s:I, s:o, s:s, s:o, s:o}", "kind", "run", "planned_rounds",
                                (json_int_t)scenario->rounds, "command", json_text(command),
                                "scenario", scenario_write_text(scenario, &arena), "assumptions",
                                assumptions_check(scenario), "best_responses", responses);
    arena_free(&arena);
    json_object_set_new(setting, "is_lockstep",
                        json_boolean(scenario->timing.mode == TIMING_LOCKSTEP));
    json_object_set_new(setting, "favours_cheapest",
                        json_boolean(scenario->traits.favours_cheapest));
    return json_put_figure(setting, "slow_clock_ratio", SLOW_CLOCK_RATIO);
}

static json_t *by_seat(const struct tally *tally, const struct checkpoint *at, enum total total)
{
    json_t *list = json_array();
    for (size_t seat = 0; seat < tally->scenario->seat_count; seat++)
        json_array_append_new(list, json_figure(tally_total(tally, at, total, seat, 0)));
    return list;
}

/* At the tally's checkpoints and at its present round: each seller's regret and best payoff so far,
 * and the mean squared distance to the Nash prices since the point before. */
static json_t *curves(const struct tally *tally)
{
    json_t *points = json_array();
    int64_t round_before = 0;
    double squares_before = 0;
    for (size_t i = 0; i <= tally->checkpoints_reached; i++) {
        const struct checkpoint *at =
            i < tally->checkpoints_reached ? &tally->checkpoints[i] : &tally->now;
        if (at->round <= round_before)
            continue;
        json_t *point = json_pack("{s:I, s:o, s:o}", "round", (json_int_t)at->round, "regret",
                                  by_seat(tally, at, TOTAL_REGRET), "best_payoff",
                                  by_seat(tally, at, TOTAL_BEST_PAYOFF));
        double squares = tally_total(tally, at, TOTAL_SQUARED_DISTANCE, ALL_SELLERS, 0);
        double distance = (squares - squares_before) / (double)(at->round - round_before);
        json_array_append_new(points, json_put_figure(point, "squared_distance", distance));
        round_before = at->round;
        squares_before = squares;
    }
    return points;
}

/* By seat: true for a built-in learner, false for a built-in rule, and null for any other. */
static json_t *learners(const struct figures *figures)
{
    json_t *list = json_array();
    for (size_t i = 0; i < figures->seller_count; i++) {
        struct error ignored;
        const struct policy *policy = policy_find(figures->sellers[i].policy, &ignored);
        json_array_append_new(list, policy ? json_boolean(!policy->is_rule) : json_null());
    }
    return list;
}

json_t *run_data(const json_t *setting, const struct report_data *report)
{
    const struct tally *tally = &report->tally;
    struct arena arena = {0};
    struct figures figures = figures_of(tally, 0, &arena);
    json_t *data = json_deep_copy(setting);
    json_object_set_new(data, "summary", summary_write(&figures, tally->scenario->title));
    json_object_set_new(data, "learns", learners(&figures));
    json_object_set_new(data, "curves", curves(tally));
    json_object_set_new(data, "series", series_to_json(report->series));
    json_object_set_new(data, "metrics", metric_series_to_json(report->metrics));
    json_object_set_new(data, "season", season_means_to_json(report->season));
    json_object_set_new(data, "events", event_list_to_json(report->events));
    arena_free(&arena);
    return data;
}

/* What came from other machines, or from the controls, no command but a replay can repeat. */
bool run_data_write_report(const struct journal *journal, const struct report_data *report,
                           struct error *error)
{
    struct arena arena = {0};
    bool needs_replay = strncmp(journal->id, REPLAY_ID, strlen(REPLAY_ID)) != 0 &&
                        (*journal->id || report->was_steered);
    const char *folder = shell_quote(&arena, file_real_path(&arena, journal->folder));
    json_t *setting = run_data_setting(
        report->tally.scenario,
        needs_replay ? arena_format(&arena, "market replay %s", folder) : journal->command);
    json_t *data = run_data(setting, report);
    json_object_set_new(data, "played_by",
                        needs_replay ? json_text(journal->command) : json_null());
    bool ok = page_write(journal->folder, "report", PAGE_REPORT, data, error);
    json_decref(data);
    json_decref(setting);
    arena_free(&arena);
    return ok;
}
