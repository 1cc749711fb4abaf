#include "market/commands/run_summary.h"

#include "common/program/log.h"
#include "common/program/table.h"
#include "common/program/terminal.h"
#include "market/core/measure/summary.h"
#include "market/drivers/engine/engine.h"

#include <math.h>

void run_summary_print_json(const struct run_summary *summary)
{
    json_t *object = summary_write(&summary->figures, summary->scenario->title);
    json_put_figure(object, "rounds_per_second", summary->rounds_per_second);
    json_object_set_new(object, "dropped",
                        summary->dropped ? drops_to_json(summary->dropped) : json_null());
    json_object_set_new(object, "out", json_text(summary->folder));
    json_print(object);
}

void run_summary_warn_of_clock(const struct tally *tally)
{
    const struct timing *timing = &tally->scenario->timing;
    double ratio = timing_clock_ratio(timing, tally->time, tally->now.round + 1);
    if (ratio > SLOW_CLOCK_RATIO)
        log_line(
            "warning: the market did not keep its clock: it played %.4g rounds a second, where "
            "a period of %s asks for %.4g (clock_ratio %.3g). Each delay then spans fewer "
            "rounds; give it a longer period or a machine of its own",
            1 / (ratio * to_seconds(timing->period)), duration_format(timing->period).text,
            1 / to_seconds(timing->period), ratio);
}

static void print_results(const struct figures *figures, const struct scenario *scenario)
{
    bool has_costs = false;
    for (size_t i = 0; i < scenario->seat_count; i++)
        has_costs = has_costs || scenario->seats[i].config.cost > 0;
    const char *payoff = has_costs ? "profit" : "revenue";
    const char *titles[] = {"seller",   "policy", "mean price", "Nash",
                            "monopoly", payoff,   "regret",     "share"};
    struct table table = {.text_columns = 2};
    table_add_titles(&table, titles, COUNT_OF(titles));
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct seller_figures *seller = &figures->sellers[i];
        table_add(&table, "%s", seller->name);
        table_add(&table, "%s", seller->policy);
        table_add_figure(&table, seller->of[SELLER_MEAN_PRICE], 5);
        table_add_figure(&table, figures->nash ? figures->nash[i] : NAN, 5);
        table_add_figure(&table, figures->monopoly[i], 5);
        table_add_figure(&table, seller->of[has_costs ? SELLER_PROFIT : SELLER_REVENUE], 5);
        table_add_figure(&table, seller->of[SELLER_REGRET], 4);
        table_add_percent(&table, seller->of[SELLER_REGRET_SHARE]);
    }
    table_print(&table);
}

static void print_network(const struct figures *figures)
{
    static const char *const TITLES[] = {"seller", "round trip ms", "disconnections"};
    bool is_telling = false;
    for (size_t i = 0; i < figures->seller_count; i++)
        is_telling = is_telling || figures->sellers[i].of[SELLER_ROUND_TRIP] > 0 ||
                     figures->sellers[i].of[SELLER_DISCONNECTIONS] > 0;
    if (!is_telling)
        return;
    struct table table = {.text_columns = 1};
    table_add_titles(&table, TITLES, COUNT_OF(TITLES));
    for (size_t i = 0; i < figures->seller_count; i++) {
        const struct seller_figures *seller = &figures->sellers[i];
        table_add(&table, "%s", seller->name);
        table_add_figure(&table, seller->of[SELLER_ROUND_TRIP], 3);
        table_add(&table, "%.0f", seller->of[SELLER_DISCONNECTIONS]);
    }
    putchar('\n');
    table_print(&table);
}

/* Whether anything kept a seller from answering every round with fresh knowledge. */
static bool timing_matters(const struct figures *figures, const struct scenario *scenario)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct seller_figures *seller = &figures->sellers[i];
        const struct seat *seat = &scenario->seats[i];
        if (!seat_is_public(seat) || seat->config.think > 0 ||
            seller->of[SELLER_INFORMATION_AGE] > 1 || seller->of[SELLER_REJECTED_PRICES] > 0 ||
            seller->of[SELLER_DISCONNECTIONS] > 0)
            return true;
    }
    return scenario->timing.mode != TIMING_LOCKSTEP;
}

static void print_timing(const struct figures *figures, const struct scenario *scenario)
{
    static const char *const TITLES[] = {
        "seller", "missed", "rejected", "information age", "response ms: p50", "p90", "p99"};
    struct table table = {.text_columns = 1};
    table_add_titles(&table, TITLES, COUNT_OF(TITLES));
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct seller_figures *seller = &figures->sellers[i];
        table_add(&table, "%s", seller->name);
        table_add(&table, "%.0f", seller->of[SELLER_MISSED_ROUNDS]);
        table_add(&table, "%.0f", seller->of[SELLER_REJECTED_PRICES]);
        table_add_figure(&table, seller->of[SELLER_INFORMATION_AGE], 3);
        table_add_figure(&table, seller->response_ms[RESPONSE_MEDIAN], 3);
        table_add_figure(&table, seller->response_ms[RESPONSE_P90], 3);
        table_add_figure(&table, seller->response_ms[RESPONSE_P99], 3);
    }
    putchar('\n');
    table_print(&table);
}

/* One run's growth exponent is mostly noise, while these show learning for almost any seed. */
static void print_stages(const struct figures *figures)
{
    struct table table = {.text_columns = 1};
    table_add_titles(&table, (const char *[]){"rounds"}, 1);
    for (size_t i = 0; i < figures->stage_count; i++) {
        const char *title = arena_format(&table.arena, "%lld-%lld",
                                         i ? (long long)figures->stages[i - 1].last_round + 1 : 1,
                                         (long long)figures->stages[i].last_round);
        table_add_titles(&table, &title, 1);
    }
    table_add(&table, "regret share");
    for (size_t i = 0; i < figures->stage_count; i++)
        table_add_percent(&table, figures->stages[i].regret_share);
    putchar('\n');
    table_print(&table);
}

/* Where it matters who is cheapest or slowest, or prices go round. */
static void print_closing(const struct figures *figures, const struct scenario *scenario)
{
    static const char *const TITLES[] = {"seller", "closing price", "closing profit", "cheapest",
                                         "with a leader"};
    bool is_telling = scenario->traits.shares_buyers || figures->of[MARKET_CYCLE_LENGTH] > 1;
    for (size_t i = 0; i < scenario->seat_count; i++)
        is_telling = is_telling || scenario->seats[i].reprice.every > 1;
    if (!is_telling)
        return;
    struct table table = {.text_columns = 1};
    table_add_titles(&table, TITLES, COUNT_OF(TITLES));
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct seller_figures *seller = &figures->sellers[i];
        table_add(&table, "%s", seller->name);
        table_add_figure(&table, seller->of[SELLER_CLOSING_PRICE], 5);
        table_add_figure(&table, seller->of[SELLER_CLOSING_PROFIT], 5);
        table_add_percent(&table, seller->of[SELLER_CHEAPEST_SHARE]);
        table_add_figure(&table, figures->leading ? figures->leading[i] : NAN, 5);
    }
    putchar('\n');
    table_print(&table);
}

static void add_metrics(struct table *table, struct metric_list metrics, const char *seller)
{
    for (const struct metric *each = metrics.items; each < metrics.items + metrics.count; each++) {
        table_add(table, "%s%s%s", each->name, *seller ? " of " : "", seller);
        table_add_figure(table, each->mean, 5);
        table_add_figure(table, each->closing, 5);
    }
}

static void print_metrics(const struct figures *figures)
{
    if (figures->metrics.count + figures->sellers->metrics.count == 0)
        return;
    struct table table = {.text_columns = 1};
    table_add_titles(&table, (const char *[]){"metric", "mean", "closing"}, 3);
    add_metrics(&table, figures->metrics, "");
    for (size_t i = 0; i < figures->seller_count; i++)
        add_metrics(&table, figures->sellers[i].metrics, figures->sellers[i].name);
    putchar('\n');
    table_print(&table);
}

/* Honest sellers repeat themselves after a loss, so replays alone are not worth a line. */
static void print_dropped(const int64_t *dropped, struct arena *arena)
{
    const char *list = "";
    for (size_t i = DROP_REPLAYED + 1; i < DROP_CAUSE_COUNT; i++) {
        if (dropped[i] > 0)
            list = arena_format(arena, "%s%s%lld %s", list, *list ? ", " : "",
                                (long long)dropped[i], DROP_NAMES[i]);
    }
    if (*list)
        wrap_print(stdout, "messages dropped", 24, list);
}

void run_summary_print(const struct run_summary *summary)
{
    const struct scenario *scenario = summary->scenario;
    const struct figures *figures = &summary->figures;
    struct arena arena = {0};
    const char *planned =
        figures->is_finished ? "" : arena_format(&arena, " of %lld", (long long)scenario->rounds);
    wrap_print(stdout, "", 0,
               arena_format(&arena, "%s: %.0f%s rounds, seed %s, %.0f rounds a second",
                            scenario->title, figures->of[MARKET_ROUNDS], planned,
                            seed_format(scenario->seed).text, summary->rounds_per_second));
    putchar('\n');
    print_results(figures, scenario);
    print_closing(figures, scenario);
    print_metrics(figures);
    if (summary->is_served || timing_matters(figures, scenario)) {
        print_timing(figures, scenario);
        print_network(figures);
    }
    if (figures->stage_count > 1)
        print_stages(figures);
    putchar('\n');
    if (!isnan(figures->of[MARKET_REGRET_YARDSTICK]))
        printf("regret share            %.3g%% (the yardstick for learning is %.3g%%)\n",
               100 * figures->of[MARKET_REGRET_SHARE], 100 * figures->of[MARKET_REGRET_YARDSTICK]);
    if (!isnan(figures->of[MARKET_MEAN_SQUARED_DISTANCE]))
        printf("mean |p - Nash|^2       %.4g\n", figures->of[MARKET_MEAN_SQUARED_DISTANCE]);
    if (!isnan(figures->of[MARKET_PROFIT_GAIN]))
        printf("profit gain at the end  %.3f (0 is Nash, 1 is monopoly)\n",
               figures->of[MARKET_PROFIT_GAIN]);
    if (figures->of[MARKET_CYCLE_LENGTH] > 1)
        printf("price cycle             %.4g rounds long, and %.4g deep\n",
               figures->of[MARKET_CYCLE_LENGTH], figures->of[MARKET_CYCLE_DEPTH]);
    if (!isnan(figures->of[MARKET_DEVIATION_RESPONSE]))
        printf("after the deviation     rivals' prices move by %+.3g%%, and it %s\n",
               100 * figures->of[MARKET_DEVIATION_RESPONSE],
               figures->of[MARKET_DEVIATION_PAYS] > 0 ? "pays" : "does not pay");
    if (figures->of[MARKET_CLOCK_RATIO] > SLOW_CLOCK_RATIO)
        printf("clock ratio             %.3g (rounds took that many times their period)\n",
               figures->of[MARKET_CLOCK_RATIO]);
    print_dropped(summary->dropped, &arena);
    printf("\ndigest %s\n", figures->digest.text);
    wrap_print(stdout, "saved in", 0,
               arena_format(&arena, "%s (see report.html there)", summary->folder));
    arena_free(&arena);
}
