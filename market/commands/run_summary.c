#include "market/commands/run_summary.h"

#include "common/program/table.h"

#include <math.h>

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
