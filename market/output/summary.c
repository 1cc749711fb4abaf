#include "market/output/summary.h"

#include "market/output/table.h"

#include <math.h>

/* Readers of JSON round numbers past 2^53, so such a seed is given as text. */
static json_t *seed_to_json(struct seed seed)
{
    if (seed.high == 0 && seed.low <= UINT64_C(1) << 53)
        return json_integer((json_int_t)seed.low);
    return json_string(seed_format(seed).text);
}

static json_t *responses_to_json(const struct histogram *responses)
{
    json_t *object = json_object();
    json_put_figure(object, "p50", histogram_percentile(responses, 50));
    json_put_figure(object, "p90", histogram_percentile(responses, 90));
    json_put_figure(object, "p99", histogram_percentile(responses, 99));
    json_put_figure(object, "max", histogram_percentile(responses, 100));
    return object;
}

void summary_put_poles(json_t *seller, const struct poles *poles, size_t seat)
{
    json_put_figure(seller, "nash_profit", poles->nash ? poles->nash_payoffs[seat] : NAN);
    json_put_figure(seller, "monopoly_profit", poles->monopoly_payoffs[seat]);
}

static json_t *seller_to_json(const struct tally *tally, size_t seat)
{
    const struct seller_totals *totals = &tally->now.sellers[seat];
    double rounds = (double)later(tally->now.round, 0);
    json_t *seller = json_pack("{s:s, s:s}", "name", tally->scenario->names.items[seat], "policy",
                               seat_policy_name(&tally->scenario->seats[seat]));
    json_put_figure(seller, "revenue", totals->revenue);
    json_put_figure(seller, "profit", totals->profit);
    json_put_figure(seller, "regret", totals->regret);
    json_put_figure(seller, "regret_share", totals_regret_share(totals));
    json_put_figure(seller, "growth_exponent", tally_growth_exponent(tally, seat));
    json_put_figure(seller, "mean_price", totals->price / rounds);
    summary_put_poles(seller, &tally->window.poles, seat);
    json_put_figure(seller, "profit_gain",
                    closing_window_profit_gain(&tally->window, seat, seat + 1));
    json_object_set_new(seller, "missed_rounds", json_integer(totals->missed));
    json_object_set_new(seller, "rejected_prices", json_integer(totals->rejected));
    json_put_figure(seller, "mean_information_age", (double)totals->information_age / rounds);
    json_object_set_new(seller, "response_ms", responses_to_json(&tally->responses[seat]));
    return seller;
}

json_t *summary_of_rounds(const struct tally *tally)
{
    const struct scenario *scenario = tally->scenario;
    int64_t rounds = later(tally->now.round, 0);
    struct seller_totals all = tally_totals(tally, &tally->now, ALL_SELLERS);
    json_t *summary = json_pack("{s:s, s:I, s:b, s:o, s:o}", "name", scenario->title, "rounds",
                                (json_int_t)rounds, "finished", tally->is_complete, "seed",
                                seed_to_json(scenario->seed), "nash",
                                json_figures(tally->nash, scenario->seat_count));
    json_object_set_new(summary, "monopoly",
                        json_figures(tally->window.poles.monopoly, scenario->seat_count));
    json_put_figure(summary, "profit_gain",
                    closing_window_profit_gain(&tally->window, 0, scenario->seat_count));
    json_put_figure(summary, "mean_squared_distance", tally->now.squared_distance / (double)rounds);
    json_put_figure(summary, "regret_share", totals_regret_share(&all));
    json_put_figure(summary, "growth_exponent", tally_growth_exponent(tally, ALL_SELLERS));
    json_put_figure(summary, "missed_share",
                    (double)all.missed / ((double)rounds * (double)scenario->seat_count));
    json_put_figure(summary, "duration_seconds", tally->time / SECOND);
    json_object_set_new(summary, "digest", json_string(tally_digest(tally).text));
    json_t *sellers = json_array();
    for (size_t i = 0; i < scenario->seat_count; i++)
        json_array_append_new(sellers, seller_to_json(tally, i));
    json_object_set_new(summary, "sellers", sellers);
    return summary;
}

json_t *summary_of_run(const struct host *host, double rounds_per_second, const char *folder)
{
    json_t *summary = summary_of_rounds(&host->tally);
    json_t *dropped = json_object();
    for (size_t i = 0; i < DROP_CAUSE_COUNT; i++)
        json_object_set_new(dropped, DROP_NAMES[i], json_integer(host->dropped[i]));
    json_put_figure(summary, "rounds_per_second", rounds_per_second);
    json_object_set_new(summary, "dropped", dropped);
    json_object_set_new(summary, "out", json_text(folder));
    return summary;
}

static void print_results(const json_t *summary, const struct scenario *scenario)
{
    bool has_costs = false;
    for (size_t i = 0; i < scenario->seat_count; i++)
        has_costs = has_costs || scenario->seats[i].terms.cost > 0;
    const char *payoff = has_costs ? "profit" : "revenue";
    const char *titles[] = {"seller",   "policy", "mean price", "Nash",
                            "monopoly", payoff,   "regret",     "regret share"};
    struct table table = {.text_columns = 2};
    table_add_titles(&table, titles, COUNT_OF(titles));
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const json_t *seller = json_array_get(json_object_get(summary, "sellers"), i);
        table_add(&table, "%s", json_get_text(seller, "name"));
        table_add(&table, "%s", json_get_text(seller, "policy"));
        table_add_figure(&table, json_get_figure(seller, "mean_price"), 5);
        table_add_figure(&table,
                         json_as_figure(json_array_get(json_object_get(summary, "nash"), i)), 5);
        table_add_figure(
            &table, json_as_figure(json_array_get(json_object_get(summary, "monopoly"), i)), 5);
        table_add_figure(&table, json_get_figure(seller, payoff), 5);
        table_add_figure(&table, json_get_figure(seller, "regret"), 4);
        table_add_percent(&table, json_get_figure(seller, "regret_share"));
    }
    table_print(&table);
}

/* Whether anything kept a seller from answering every round with fresh knowledge. */
static bool timing_matters(const json_t *summary, const struct scenario *scenario)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const json_t *seller = json_array_get(json_object_get(summary, "sellers"), i);
        const struct seat *seat = &scenario->seats[i];
        if (!seat_is_public(seat) || seat->terms.think > 0 ||
            json_get_figure(seller, "mean_information_age") > 1 ||
            json_get_figure(seller, "rejected_prices") > 0)
            return true;
    }
    return scenario->timing.mode != TIMING_LOCKSTEP;
}

static void print_timing(const json_t *summary, const struct scenario *scenario)
{
    static const char *const TITLES[] = {
        "seller", "missed", "rejected", "information age", "response ms: p50", "p90", "p99"};
    struct table table = {.text_columns = 1};
    table_add_titles(&table, TITLES, COUNT_OF(TITLES));
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const json_t *seller = json_array_get(json_object_get(summary, "sellers"), i);
        const json_t *response = json_object_get(seller, "response_ms");
        table_add(&table, "%s", json_get_text(seller, "name"));
        table_add(&table, "%.0f", json_get_figure(seller, "missed_rounds"));
        table_add(&table, "%.0f", json_get_figure(seller, "rejected_prices"));
        table_add_figure(&table, json_get_figure(seller, "mean_information_age"), 3);
        table_add_figure(&table, json_get_figure(response, "p50"), 3);
        table_add_figure(&table, json_get_figure(response, "p90"), 3);
        table_add_figure(&table, json_get_figure(response, "p99"), 3);
    }
    putchar('\n');
    table_print(&table);
}

/* Honest sellers repeat themselves after a loss, so replays alone are not worth a line. */
static void print_dropped(const json_t *dropped)
{
    const char *lead = "messages dropped        ";
    for (size_t i = DROP_REPLAYED + 1; i < DROP_CAUSE_COUNT; i++) {
        double count = json_get_figure(dropped, DROP_NAMES[i]);
        if (count > 0) {
            printf("%s%.0f %s", lead, count, DROP_NAMES[i]);
            lead = ", ";
        }
    }
    if (*lead == ',')
        putchar('\n');
}

void summary_print(const json_t *summary, const struct scenario *scenario)
{
    printf("%s: %.0f", scenario->title, json_get_figure(summary, "rounds"));
    if (!json_is_true(json_object_get(summary, "finished")))
        printf(" of %lld", (long long)scenario->rounds);
    printf(" rounds, seed %s, %.0f rounds a second\n\n", seed_format(scenario->seed).text,
           json_get_figure(summary, "rounds_per_second"));
    print_results(summary, scenario);
    if (timing_matters(summary, scenario))
        print_timing(summary, scenario);
    putchar('\n');
    double distance = json_get_figure(summary, "mean_squared_distance");
    double exponent = json_get_figure(summary, "growth_exponent");
    if (!isnan(distance))
        printf("mean |p - Nash|^2       %.4g\n", distance);
    if (!isnan(exponent))
        printf("regret growth exponent  %.2f (0.5 is the square root, 1 is no learning)\n",
               exponent);
    if (!isnan(json_get_figure(summary, "profit_gain")))
        printf("profit gain at the end  %.3f (0 is Nash, 1 is monopoly)\n",
               json_get_figure(summary, "profit_gain"));
    print_dropped(json_object_get(summary, "dropped"));
    printf("digest                  %s\n", json_get_text(summary, "digest"));
    printf("saved in                %s (see report.html there)\n", json_get_text(summary, "out"));
}
