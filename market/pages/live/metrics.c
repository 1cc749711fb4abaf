#include "market/pages/live/metrics.h"

#include "market/core/measure/figures.h"

#include <math.h>

/* By seller. */
static const struct {
    const char *name;
    const char *type;
    enum seller_figure figure;
    const char *help;
} SELLER_METRICS[] = {
    {"seller_missed_rounds_total", "counter", SELLER_MISSED_ROUNDS,
     "Rounds in which the seller's price was not in."},
    {"seller_rejected_prices_total", "counter", SELLER_REJECTED_PRICES,
     "Prices that were not numbers in range."},
    {"seller_regret_total", "counter", SELLER_REGRET, "Cumulative regret."},
    {"seller_regret_ratio", "gauge", SELLER_REGRET_SHARE,
     "Regret over the payoff of the best responses."},
    {"seller_revenue", "gauge", SELLER_REVENUE, "Cumulative revenue."},
    {"seller_mean_price", "gauge", SELLER_MEAN_PRICE, "The mean price so far."},
    {"seller_round_trip_seconds", "gauge", SELLER_ROUND_TRIP,
     "The median round trip so far, without the seller's thinking."},
    {"seller_disconnections_total", "counter", SELLER_DISCONNECTIONS,
     "Times that the seller fell silent, left or connected anew."},
};

static void describe(FILE *stream, const char *name, const char *type, const char *help)
{
    fprintf(stream, "# HELP bertrand_%s %s\n# TYPE bertrand_%s %s\n", name, help, name, type);
}

static void sample(FILE *stream, const char *name, const char *label, const char *text,
                   double value)
{
    fprintf(stream, "bertrand_%s", name);
    if (label) {
        fprintf(stream, "{%s=\"", label);
        for (; *text; text++)
            fprintf(stream, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
        fputs("\"}", stream);
    }
    fprintf(stream, " %s\n", isnan(value) ? "NaN" : number_format(value).text);
}

static void single(FILE *stream, const char *name, const char *type, const char *help, double value)
{
    describe(stream, name, type, help);
    sample(stream, name, NULL, NULL, value);
}

static void print_sellers(FILE *stream, const struct mirror_view *view)
{
    const struct texts *names = &view->report.tally.scenario->names;
    struct arena arena = {0};
    struct figures figures = figures_of(&view->report.tally, 0, &arena);
    for (size_t metric = 0; metric < COUNT_OF(SELLER_METRICS); metric++) {
        const char *name = SELLER_METRICS[metric].name;
        enum seller_figure figure = SELLER_METRICS[metric].figure;
        describe(stream, name, SELLER_METRICS[metric].type, SELLER_METRICS[metric].help);
        for (size_t i = 0; i < names->count; i++)
            sample(stream, name, "seller", names->items[i],
                   figures.sellers[i].of[figure] / (figure == SELLER_ROUND_TRIP ? 1000 : 1));
    }
    describe(stream, "seller_connected", "gauge", "Whether the seller has been heard from lately.");
    for (size_t i = 0; i < names->count; i++)
        sample(stream, "seller_connected", "seller", names->items[i],
               view->sellers[i].is_connected);
    arena_free(&arena);
}

void metrics_print(FILE *stream, const struct mirror_view *view, bool in_full)
{
    const struct scenario *scenario = view->report.tally.scenario;
    double connected = 0;
    double late = 0;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        connected += view->sellers[i].is_connected;
        late += view->sellers[i].is_late;
    }
    single(stream, "rounds_closed_total", "counter", "Rounds closed, round 0 included.",
           (double)view->report.tally.now.round + 1);
    single(stream, "rounds_planned", "gauge", "Rounds to be closed in all.",
           (double)scenario->rounds + 1);
    single(stream, "sellers", "gauge", "Seats in the market.", (double)scenario->seat_count);
    single(stream, "sellers_connected", "gauge", "Sellers heard from lately.", connected);
    single(stream, "sellers_late", "gauge",
           "Sellers that missed the last round, or hold up this one.", late);
    const struct tally *tally = &view->report.tally;
    if (scenario->timing.mode != TIMING_LOCKSTEP)
        single(stream, "clock_ratio", "gauge", "The mean length of a round over the period.",
               timing_clock_ratio(&scenario->timing, tally->time, tally->now.round + 1));
    describe(stream, "dropped_messages_total", "counter", "Messages and connections dropped.");
    for (size_t i = 0; i < DROP_CAUSE_COUNT; i++)
        sample(stream, "dropped_messages_total", "cause", DROP_NAMES[i], (double)view->dropped[i]);
    if (in_full)
        print_sellers(stream, view);
}
