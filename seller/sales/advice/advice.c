#include "seller/sales/advice/advice.h"

#include "common/math/vector.h"
#include "seller/learning/inference/information_value.h"
#include "seller/learning/inference/rounds.h"

enum {
    FORECAST_WINDOW = 2000, /* rounds */
    GRID = 512
};

/* An experiment is advised if it should gain this share of the profit, net of its cost. */
static const double LEAST_GAIN = 0.001;

/* The index at the own price's centre, and beta, with their covariance. */
struct line {
    double price;
    double index;
    double beta;
    double index_variance;
    double covariance;
    double beta_variance;
};

/* Each round's prices are averaged over the markets. Leaves the latest in `latest`. */
static void forecast_prices(const struct sales *sales, double *expected, double *latest,
                            struct arena *arena)
{
    size_t n = sales->sellers.count;
    size_t first = sales->round_limit > FORECAST_WINDOW ? sales->round_limit - FORECAST_WINDOW : 0;
    double *sums = arena_doubles(arena, FORECAST_WINDOW * n);
    double *counts = arena_doubles(arena, FORECAST_WINDOW);
    for (size_t i = 0; i < sales->count; i++) {
        if (sales->rounds[i] < first)
            continue;
        vector_add(n, sums + (sales->rounds[i] - first) * n, 1, sales->prices + i * n);
        counts[sales->rounds[i] - first]++;
    }
    struct forecast forecast = {n, sales->own, 1, arena_lanes(arena, n * FORECAST_FIELDS, 1)};
    int64_t seen = 0;
    for (size_t round = 0; round < FORECAST_WINDOW; round++) {
        if (counts[round] == 0)
            continue;
        vector_copy(n, latest, sums + round * n);
        vector_scale(n, latest, 1 / counts[round]);
        AT_WIDTH(inferring, 1)->follow_rivals(&forecast, latest, forecast_rate(seen++));
    }
    forecast_review(&forecast, 0, expected);
    for (size_t j = 0; j < n; j++) {
        const double *rival = forecast.fields + j * FORECAST_FIELDS;
        expected[j] += rival[FORECAST_PERSISTENCE] * rival[FORECAST_DEPARTURE];
    }
}

/* The own entry is its latest price. */
static double *expected_point(const struct advice_config *config, const struct regression *estimate,
                              struct arena *arena)
{
    const struct sales *sales = config->sales;
    size_t n = sales->sellers.count;
    double *point = arena_doubles(arena, estimate->size);
    double *latest = arena_doubles(arena, n);
    forecast_prices(sales, point, latest, arena);
    for (size_t j = 0; j < estimate->size; j++) {
        if (!isnan(config->next[j]))
            point[j] = config->next[j];
        else if (j >= n)
            point[j] = estimate->means[j];
        else if (j == sales->own || config->takes_latest_prices)
            point[j] = latest[j];
    }
    return point;
}

static struct line line_at(const struct regression *estimate, size_t own, const double *point,
                           struct arena *arena)
{
    size_t size = estimate->size;
    double *way = arena_doubles(arena, size);
    struct line line = {estimate->centres[own], estimate->index, .beta = -estimate->theta[own]};
    for (size_t j = 0; j < size; j++) {
        double value = j == own ? line.price : point[j];
        way[j] = value - estimate->centres[j];
        line.index += estimate->theta[j] * (value - estimate->means[j]);
    }
    line.index_variance = estimate->centre_variance + matrix_form(size, estimate->covariance, way) +
                          2 * vector_dot(size, estimate->centre_covariance, way);
    line.covariance = -estimate->centre_covariance[own] -
                      vector_dot(size, estimate->covariance + own * size, way);
    line.beta_variance = estimate->covariance[own * size + own];
    return line;
}

static double index_at(const struct line *line, double price)
{
    return line->index - line->beta * (price - line->price);
}

/* Whether the data allow that the payoff's slope at this price is 0. The slope has the sign of mu /
 * mu' - beta x margin. Testing that at each price is Fieller's method, and stays sound where beta
 * is near 0. */
static bool may_be_best(const struct weak_prior_config *config, const struct line *line,
                        double critical, double price)
{
    struct link_value link = config->family->link(index_at(line, price));
    double ratio = link.mean / link.slope;
    double slope = ratio - line->beta * (price - config->cost);
    double by_index = 1 - ratio * link.bend;
    double by_beta = -by_index * (price - line->price) - (price - config->cost);
    double variance =
        by_index * (by_index * line->index_variance + 2 * by_beta * line->covariance) +
        by_beta * by_beta * line->beta_variance;
    return slope * slope <= critical * critical * variance;
}

/* The last price that may be best, on the way from the best price to `end`. */
static double reach(const struct weak_prior_config *config, const struct line *line,
                    double critical, double best, double end)
{
    int step = GRID;
    while (step > 0 && !may_be_best(config, line, critical, best + (end - best) * step / GRID))
        step--;
    if (step == GRID)
        return end;
    double inside = best + (end - best) * step / GRID;
    double outside = best + (end - best) * (step + 1) / GRID;
    for (int halving = 0; halving < 50; halving++) {
        double middle = (inside + outside) / 2;
        *(may_be_best(config, line, critical, middle) ? &inside : &outside) = middle;
    }
    return inside;
}

/* Of the two sides, the one farther from the prices of the past teaches more. */
static double experiment_price(const struct advice_config *config, double best, double step)
{
    double way = best >= config->statistics.mean_price ? step : -step;
    return range_clamp(config->range,
                       range_holds(config->range, best + way) ? best + way : best - way);
}

/* Where pml-planned would spread its steps thinly, a person is told of a few long ones. */
static struct experiment plan_experiment(const struct advice_config *config,
                                         const struct weak_prior_config *model,
                                         const struct regression *estimate,
                                         const struct local_demand *at)
{
    double markets = (double)estimate->market_count;
    struct information_value information =
        value_of_information(model, at, estimate->dispersion, config->horizon * markets);
    double profit = config->horizon * markets * (at->price - model->cost) * at->link.mean;
    double lack = information.wanted - information.had;
    if (!(lack > 0 && profit > 0))
        return (struct experiment){.price = NAN, .cost = NAN, .saving = NAN};
    double rounds = least(ceil(lack / (markets * information.longest * information.longest)),
                          ceil(config->horizon / 4));
    double step = least(sqrt(lack / (markets * rounds)), information.longest);
    double added = markets * rounds * step * step;
    double loss = information.unit_cost * information.wanted * information.wanted; /* over J */
    double cost = information.unit_cost * added / profit;
    double saving = loss * (1 / information.had - 1 / (information.had + added)) / profit;
    return (struct experiment){saving - cost >= LEAST_GAIN,
                               experiment_price(config, at->price, step), rounds, cost,
                               saving < 0.5 ? saving : NAN}; /* beyond that the parabola misleads */
}

/* With no slope to go by, the latest price stands, and only a change of price can teach more. */
static void advise_blindly(struct advice *advice, const struct advice_config *config)
{
    double latest =
        config->sales->count ? advice->point[config->sales->own] : range_at(config->range, 0.5);
    advice->best_price = range_clamp(config->range, latest);
    advice->interval = config->range;
    advice->experiment = (struct experiment){
        true,
        experiment_price(config, advice->best_price, (config->range.high - config->range.low) / 4),
        ceil(least(config->horizon / 4, sqrt(config->horizon))), NAN, NAN};
}

static void advise_by_line(struct advice *advice, const struct advice_config *config,
                           struct line line)
{
    struct weak_prior_config model = {config->family, .prices = config->range,
                                      .cost = isnan(config->cost) ? 0 : config->cost};
    double best = local_demand_best_response(&model, line.price, line.index, line.beta);
    double critical = advice->estimate.critical_value;
    struct local_demand at = {best, index_at(&line, best), line.beta, line.beta_variance,
                              config->family->link(index_at(&line, best))};
    advice->best_price = best;
    advice->demand = at.link.mean;
    advice->interval = (struct range){reach(&model, &line, critical, best, config->range.low),
                                      reach(&model, &line, critical, best, config->range.high)};
    advice->bound = (best == config->range.high) - (best == config->range.low);
    advice->can_tell =
        advice->estimate.beta_interval.low > 0 &&
        (advice->interval.low > config->range.low || advice->interval.high < config->range.high);
    advice->experiment = plan_experiment(config, &model, &advice->estimate, &at);
}

struct advice advice_make(const struct advice_config *config, struct arena *arena)
{
    size_t own = config->sales->own;
    struct advice advice = {.demand = NAN};
    struct regression_request request = {config->sales, own, config->family, NAN,
                                         .wants_covariance = true};
    advice.estimate = regression_fit_with_diagnostics(&request, &advice.notes, arena);
    advice.has_estimate = advice.estimate.rounds >= advice.estimate.least_rounds;
    advice.point = expected_point(config, &advice.estimate, arena);
    struct line line = {0};
    if (advice.has_estimate && isfinite(advice.estimate.inflation[own])) {
        line = line_at(&advice.estimate, own, advice.point, arena);
        line.beta = isnan(config->beta.low) ? line.beta : range_clamp(config->beta, line.beta);
    }
    if (line.beta > 0)
        advise_by_line(&advice, config, line);
    else
        advise_blindly(&advice, config);
    advice_add_notes(&advice, config, arena);
    advice.point[own] = advice.best_price;
    return advice;
}
