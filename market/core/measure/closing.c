#include "market/core/measure/closing.h"

void closing_window_init(struct closing_window *window, const struct scenario *scenario,
                         size_t width, struct arena *arena)
{
    int64_t length = scenario_closing_length(scenario);
    int64_t capacity =
        length + (scenario->deviation.forcing ? scenario->deviation.forcing->watch : 0);
    struct mean_payoffs *payoffs = arena_new(arena, 1, sizeof *payoffs);
    *payoffs = (struct mean_payoffs){arena_doubles(arena, scenario->seat_count),
                                     .monopoly = arena_doubles(arena, scenario->seat_count)};
    *window = (struct closing_window){
        .scenario = scenario,
        .benchmarks = benchmarks_find(scenario, scenario->rounds, arena),
        .payoffs = payoffs,
        .width = width,
        .length = length,
        .capacity = capacity,
        .rows = arena_lanes(arena, (size_t)capacity * scenario->seat_count * CLOSING_PART_COUNT,
                            width)};
    metrics_init(&window->metrics, scenario, width, capacity, arena);
}

static double *row_at(const struct closing_window *window, size_t place)
{
    return window->rows + place * window->scenario->seat_count * CLOSING_PART_COUNT * window->width;
}

void closing_window_skip_to_end(struct closing_window *window)
{
    const struct scenario *scenario = window->scenario;
    if (scenario->stop_when_settled <= 0 && !scenario->deviation.forcing)
        window->first_kept = scenario->rounds - window->capacity;
}

double *closing_window_next(struct closing_window *window)
{
    double *row = row_at(window, window->round < window->first_kept ? 0 : window->place);
    window->place = window->place + 1 == (size_t)window->capacity ? 0 : window->place + 1;
    window->round++;
    return row;
}

static void take_recorded_payoffs(const struct closing *closing)
{
    const struct metrics *metrics = &closing->window->metrics;
    struct mean_payoffs *means = closing->window->payoffs;
    for (size_t i = 0; i < closing->seat_count; i++) {
        means->nash[i] = metrics_mean_over(
            metrics, metrics_find(metrics, RECORDED_NAMES[RECORDED_NASH_PAYOFF], i), 0,
            closing->first_round, closing->rounds);
        means->monopoly[i] = metrics_mean_over(
            metrics, metrics_find(metrics, RECORDED_NAMES[RECORDED_MONOPOLY_PAYOFF], i), 0,
            closing->first_round, closing->rounds);
    }
    bool has_ended = closing->has_ended || benchmarks_are_few(closing->window->scenario);
    means->obstacle = !isnan(means->nash[0] + means->monopoly[0]) ? NULL
                      : has_ended ? benchmarks_obstacle(closing->window->scenario)
                                  : "each round's benchmarks are only found in the closing rounds";
}

struct closing closing_of(const struct closing_window *window, size_t lane, bool has_ended,
                          struct arena *arena)
{
    size_t n = window->scenario->seat_count;
    int64_t watched = has_ended && window->round < window->scenario->rounds
                          ? window->capacity - window->length
                          : 0;
    int64_t count = earlier(window->length + watched, window->round);
    struct closing closing = {window,
                              n,
                              window->round - count + 1,
                              (size_t)later(count - watched, 0),
                              .has_ended = has_ended,
                              .watched = count > watched ? (size_t)watched : 0};
    for (size_t part = 0; part < CLOSING_PART_COUNT; part++)
        closing.parts[part] = arena_doubles(arena, (size_t)count * n);
    for (int64_t row = 0; row < count; row++) {
        const double *from =
            row_at(window, (size_t)((window->round - count + row) % window->capacity)) + lane;
        for (size_t i = 0; i < n; i++) {
            for (size_t part = 0; part < CLOSING_PART_COUNT; part++, from += window->width)
                closing.parts[part][(size_t)row * n + i] = *from;
        }
    }
    if (benchmarks_are_recorded(window->scenario))
        take_recorded_payoffs(&closing);
    else
        mean_payoffs_find(window->payoffs, window->scenario, &window->benchmarks,
                          closing.first_round, closing.first_round + (int64_t)closing.rounds - 1);
    return closing;
}

/* Summed about the first value, so that a constant comes out exactly. */
double closing_mean(const struct closing *closing, enum closing_part part, size_t seat)
{
    double first = closing->rounds ? closing->parts[part][seat] : NAN;
    double sum = 0;
    for (size_t row = 0; row < closing->rounds; row++)
        sum += closing_row(closing, part, row)[seat] - first;
    return first + sum / (double)closing->rounds;
}

double closing_lowest_price(const struct closing *closing, size_t row)
{
    double lowest = INFINITY;
    for (size_t i = 0; i < closing->seat_count; i++)
        lowest = least(lowest, closing_row(closing, CLOSING_PRICE, row)[i]);
    return lowest;
}

double closing_mean_lowest_price(const struct closing *closing)
{
    double mean = closing->rounds ? 0 : NAN;
    for (size_t row = 0; row < closing->rounds; row++)
        mean += (closing_lowest_price(closing, row) - mean) / (double)(row + 1);
    return mean;
}

double closing_profit_gain(const struct closing *closing, size_t first, size_t end)
{
    double earned = 0;
    double nash = 0;
    double monopoly = 0;
    for (size_t i = first; i < end; i++) {
        earned += closing_mean(closing, CLOSING_PAYOFF, i);
        nash += closing->window->payoffs->nash[i];
        monopoly += closing->window->payoffs->monopoly[i];
    }
    return profit_gain_is_defined(nash, monopoly) ? (earned - nash) / (monopoly - nash) : NAN;
}
