#include "market/pages/report/run_data.h"

#include "market/core/measure/assumptions.h"
#include "market/core/measure/summary.h"
#include "market/core/nature/nature.h"
#include "market/pages/report/page.h"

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
                range_at(nature->scenario->seats[i].terms.price, (double)step / RESPONSE_STEPS);
        prices[seat] = nature_best_response(nature, seat, prices);
        json_array_append_new(curve, json_figures(prices, 2));
    }
    return curve;
}

json_t *run_data_setting(const struct scenario *scenario, const char *command)
{
    struct arena arena = {0};
    struct nature nature;
    nature_init(&nature, scenario, &arena);
    nature_move_to(&nature, scenario->rounds);
    json_t *responses = json_array();
    for (size_t seat = 0; scenario->seat_count == 2 && !scenario_has_stock(scenario) && seat < 2;
         seat++)
        json_array_append_new(responses, response_curve(&nature, seat));
    json_t *setting = json_pack("{s:s, s:I, s:o, s:s, s:o, s:o}", "kind", "run", "planned_rounds",
                                (json_int_t)scenario->rounds, "command", json_text(command),
                                "scenario", scenario_write_text(scenario, &arena), "assumptions",
                                assumptions_check(scenario), "best_responses", responses);
    arena_free(&arena);
    return json_put_figure(setting, "slow_clock_ratio", SLOW_CLOCK_RATIO);
}

/* At the tally's checkpoints and at its present round: each seller's regret so far, and the mean
 * squared distance to the Nash prices since the point before. */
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
        json_t *regrets = json_array();
        for (size_t seat = 0; seat < tally->scenario->seat_count; seat++)
            json_array_append_new(regrets,
                                  json_figure(tally_total(tally, at, TOTAL_REGRET, seat, 0)));
        json_t *point = json_pack("{s:I, s:o}", "round", (json_int_t)at->round, "regret", regrets);
        double squares = tally_total(tally, at, TOTAL_SQUARED_DISTANCE, ALL_SELLERS, 0);
        double distance = (squares - squares_before) / (double)(at->round - round_before);
        json_array_append_new(points, json_put_figure(point, "squared_distance", distance));
        round_before = at->round;
        squares_before = squares;
    }
    return points;
}

json_t *run_data(const json_t *setting, const struct chronicle *chronicle)
{
    const struct tally *tally = &chronicle->tally;
    struct arena arena = {0};
    struct figures figures = figures_of(tally, 0, &arena);
    json_t *data = json_deep_copy(setting);
    json_object_set_new(data, "summary", summary_write(&figures, tally->scenario->title));
    json_object_set_new(data, "curves", curves(tally));
    json_object_set_new(data, "series", series_to_json(chronicle->series));
    json_object_set_new(data, "season", season_means_to_json(chronicle->season));
    json_object_set_new(data, "events", event_list_to_json(chronicle->events));
    arena_free(&arena);
    return data;
}

bool run_data_write_report(const char *folder, const char *command,
                           const struct chronicle *chronicle, struct error *error)
{
    json_t *setting = run_data_setting(chronicle->tally.scenario, command);
    json_t *data = run_data(setting, chronicle);
    bool ok = page_write(folder, "report", PAGE_REPORT, data, error);
    json_decref(data);
    json_decref(setting);
    return ok;
}
