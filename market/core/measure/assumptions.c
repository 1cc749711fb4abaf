#include "market/core/measure/assumptions.h"

#include "common/math/vector.h"
#include "market/core/nature/nature.h"
#include "market/core/scenario/seats.h"
#include "seller/policies/pml_glucb.h"

#include <stdlib.h>

/* Extremes that have no closed form are taken over a grid of this many steps a side. */
enum {
    GRID = 128
};

static json_t *finding(bool holds, json_t *detail)
{
    return json_pack("{s:n, s:b, s:o}", "seller", "holds", holds, "detail", detail);
}

static double beta_of(const struct nature *nature, size_t seat)
{
    return -nature->truths[seat].theta[seat];
}

static json_t *truth_in_box(const struct nature *nature, size_t own)
{
    const struct scenario *scenario = nature->scenario;
    const struct seat *seat = &scenario->seats[own];
    bool is_misled =
        !seat->knows.is_nothing && seat->config.demand.intercept != seat->demand.intercept;
    if (scenario->traits.shares_buyers || seat->config.demand.family != seat->demand.family ||
        is_misled)
        return finding(
            false,
            json_string("its demand is not of the form that it could fit, so no theta is true"));
    bool has_box = knowledge_has_box(&seat->knows, scenario->seat_count);
    double norm = vector_norm(scenario->seat_count, seat->truth.theta);
    struct arena arena = {0};
    const char *fault = seats_outside_box(scenario, own, &arena);
    json_t *result = fault ? finding(false, json_text(fault)) : NULL;
    arena_free(&arena);
    if (!result && isnan(seat->knows.b_theta))
        result = finding(true, json_string("it is given no box, and needs none"));
    if (!result)
        result = finding(norm <= seat->knows.b_theta * (1 + 1e-12),
                         json_sprintf("%s|theta| is %.4g against b_theta %.4g",
                                      has_box ? "inside; " : "", norm, seat->knows.b_theta));
    json_put_figure(result, "theta_norm", norm);
    return json_put_figure(result, "b_theta", seat->knows.b_theta);
}

static json_t *non_negative_mean(const struct nature *nature, size_t own)
{
    const struct scenario *scenario = nature->scenario;
    const struct seat *seat = &scenario->seats[own];
    const struct family *family = seat->demand.family;
    double lowest = family->link(nature_index_range(nature, own, true).low).mean;
    bool has_box =
        knowledge_has_box(&seat->knows, scenario->seat_count) && !scenario->traits.shares_buyers;
    double in_box = has_box ? family->link(seats_box_index_range(scenario, own).low).mean : NAN;
    json_t *detail = in_box < 0 ? json_sprintf("the least mean demand is %.4g (%.4g at the box's "
                                               "worst theta)",
                                               lowest, in_box)
                                : json_sprintf("the least mean demand is %.4g", lowest);
    json_t *result = json_put_figure(finding(lowest >= 0, detail), "least_mean", lowest);
    return json_put_figure(result, "least_mean_in_box", in_box);
}

static json_t *slope_bounds(const struct nature *nature, size_t own)
{
    const struct scenario *scenario = nature->scenario;
    const struct seat *seat = &scenario->seats[own];
    const struct family *family = seat->demand.family;
    struct range index = nature_index_range(nature, own, true);
    struct range slopes = family_slopes(family, family->link(index.low), family->link(index.high));
    double c_mu = seat->knows.c_mu;
    double l_mu = seat->knows.l_mu;
    bool vanishes = c_mu < PML_GLUCB_LEAST_SLOPE;
    bool holds = !vanishes && slopes.low > 0 && !(c_mu > slopes.low * (1 + 1e-9)) &&
                 !(l_mu < slopes.high * (1 - 1e-9));
    json_t *detail =
        isnan(c_mu + l_mu)
            ? json_sprintf("mu' runs from %.3g to %.3g", slopes.low, slopes.high)
            : json_sprintf("mu' runs from %.3g to %.3g, against c_mu %.3g and l_mu %.3g%s",
                           slopes.low, slopes.high, c_mu, l_mu,
                           vanishes ? "; c_mu all but vanishes, so pml-glucb's default "
                                      "lambda is floored"
                                    : "");
    json_t *result = finding(holds, detail);
    json_put_figure(result, "c_mu", c_mu);
    json_put_figure(result, "l_mu", l_mu);
    json_put_figure(result, "least_slope", slopes.low);
    return json_put_figure(result, "greatest_slope", slopes.high);
}

/* xi is the least of -payoff'' = beta mu' (2 - margin beta bend) over all prices. */
static json_t *strong_concavity(const struct nature *nature, size_t own)
{
    const struct scenario *scenario = nature->scenario;
    const struct seat *seat = &scenario->seats[own];
    struct range rivals = nature_index_range(nature, own, false);
    double xi = INFINITY;
    for (int i = 0; i <= GRID; i++) {
        double price = range_at(seat->config.price, (double)i / GRID);
        double margin = price - seat->config.cost;
        for (int j = 0; j <= GRID; j++) {
            double index = range_at(rivals, (double)j / GRID) - beta_of(nature, own) * price;
            struct link_value link = seat->demand.family->link(index);
            xi = least(xi, beta_of(nature, own) * link.slope *
                               (2 - margin * beta_of(nature, own) * link.bend));
        }
    }
    return json_put_figure(
        finding(xi > 0, json_sprintf("-payoff'' is at least %.4g over the price ranges", xi)), "xi",
        xi);
}

/* The steepest that the best response gets, per unit of the rivals' part of the index. */
static double response_slope(const struct nature *nature, size_t own)
{
    const struct scenario *scenario = nature->scenario;
    const struct seat *seat = &scenario->seats[own];
    const struct family *family = seat->demand.family;
    struct range at_cost = range_shift(nature_index_range(nature, own, false),
                                       -beta_of(nature, own) * seat->config.cost);
    struct range allowed =
        range_scale(range_shift(seat->config.price, -seat->config.cost), beta_of(nature, own));
    double steepest = 0;
    for (int i = 0; i < GRID; i++) {
        double low = range_at(at_cost, (double)i / GRID);
        double high = range_at(at_cost, (double)(i + 1) / GRID);
        double rise = range_clamp(allowed, family->best_markup(high)) -
                      range_clamp(allowed, family->best_markup(low));
        if (high > low)
            steepest = greatest(steepest, rise / (high - low));
    }
    return steepest / beta_of(nature, own);
}

/* The largest singular value, by power iteration. */
static double spectral_norm(size_t n, const double *matrix)
{
    double *x = memory_new(2 * n, sizeof *x);
    double *image = x + n;
    for (size_t j = 0; j < n; j++)
        x[j] = 2 + sin((double)j); /* no symmetry of a market is orthogonal to this */
    double norm = 0;
    for (int i = 0; i < 500 && vector_norm(n, x) > 0; i++) {
        vector_scale(n, x, 1 / vector_norm(n, x));
        matrix_apply(n, image, matrix, x);
        double before = norm;
        norm = vector_norm(n, image);
        if (norm - before <= 1e-12 * norm)
            break;
        vector_clear(n, x);
        for (size_t row = 0; row < n; row++)
            vector_add(n, x, image[row], matrix + row * n);
    }
    free(x);
    return norm;
}

/* Under choice, a rival weighs most on the index when it is cheapest and all others are dearest:
 * then its effect is beta times its share of what the seller does not get. */
static void add_steepest_choice_effects(const struct nature *nature, size_t own, double slope,
                                        double *corner, double *row)
{
    const struct scenario *scenario = nature->scenario;
    for (size_t j = 0; j < scenario->seat_count; j++)
        corner[j] = scenario->seats[j].config.price.high;
    nature->index->add_gradient(scenario, nature->truths, own, corner, scenario->choice.scale, row);
    for (size_t j = 0; j < scenario->seat_count; j++) {
        struct range price = scenario->seats[j].config.price;
        double odds_gain = exp(least((price.high - price.low) / scenario->choice.scale, 600));
        double share = row[j] > 0 ? row[j] * odds_gain / (1 - row[j] + row[j] * odds_gain) : 1;
        row[j] = slope * beta_of(nature, own) * share;
    }
}

static json_t *contraction(const struct nature *nature)
{
    const struct scenario *scenario = nature->scenario;
    size_t n = scenario->seat_count;
    double *jacobian = memory_new(n * n, sizeof *jacobian);
    double *corner = memory_new(n, sizeof *corner);
    for (size_t i = 0; i < n; i++) {
        double slope = response_slope(nature, i);
        if (scenario->traits.shares_buyers)
            add_steepest_choice_effects(nature, i, slope, corner, jacobian + i * n);
        else
            vector_add(n, jacobian + i * n, slope, scenario->seats[i].truth.theta);
        jacobian[i * n + i] = 0;
    }
    double lipschitz = spectral_norm(n, jacobian);
    free(corner);
    free(jacobian);
    json_t *detail = json_sprintf(
        "the best responses' Lipschitz constant is at most %.4g, against 1", lipschitz);
    return json_put_figure(finding(lipschitz < 1, detail), "lipschitz", lipschitz);
}

static json_t *constant_demand(const struct nature *nature)
{
    if (!nature->scenario->traits.is_stationary)
        return finding(
            false,
            json_string(
                seasons_exist(&nature->scenario->seasons)
                    ? "sales depend on the season; the other checks leave it out"
                    : "demand differs from round to round; the other checks leave that out"));
    bool holds = !scenario_changes_between(nature->scenario, 0, nature->scenario->rounds);
    return finding(holds,
                   json_string(holds ? "no parameter changes"
                                     : "parameters change; the other checks are of round 0"));
}

static const struct assumption {
    const char *name;
    const char *title;
    json_t *(*of_seat)(const struct nature *nature, size_t seat);
    json_t *(*of_market)(const struct nature *nature);
} ASSUMPTIONS[] = {
    {"truth_in_box", "truth inside the box", truth_in_box, NULL},
    {"non_negative_mean", "non-negative mean demand", non_negative_mean, NULL},
    {"slope_bounds", "slope bounds", slope_bounds, NULL},
    {"strong_concavity", "strong concavity", strong_concavity, NULL},
    {"contraction", "contraction", NULL, contraction},
    {"constant_demand", "constant demand", NULL, constant_demand},
};

static json_t *demand_jumps(const struct nature *nature)
{
    return finding(
        false,
        json_string(
            nature->scenario->traits.favours_cheapest
                ? "demand jumps where two prices cross, so none of the others applies"
                : "the model's demand is of no known form, so none of the others can be checked"));
}

static const struct assumption SMOOTHNESS = {"smooth_demand", "smooth demand", NULL, demand_jumps};

static json_t *check_one(const struct assumption *assumption, const struct nature *nature)
{
    const struct scenario *scenario = nature->scenario;
    json_t *findings = json_array();
    bool holds = true;
    for (size_t i = 0; i < (assumption->of_seat ? scenario->seat_count : 1); i++) {
        json_t *result =
            assumption->of_seat ? assumption->of_seat(nature, i) : assumption->of_market(nature);
        if (assumption->of_seat)
            json_object_set_new(result, "seller", json_string(scenario->names.items[i]));
        holds = holds && json_is_true(json_object_get(result, "holds"));
        json_array_append_new(findings, result);
    }
    return json_pack("{s:s, s:s, s:b, s:o}", "name", assumption->name, "title", assumption->title,
                     "holds", holds, "findings", findings);
}

json_t *assumptions_check(const struct scenario *scenario)
{
    struct arena arena = {0};
    struct nature nature = {.scenario = scenario};
    if (scenario->traits.is_smooth)
        nature_init(&nature, scenario, scenario->seed, &arena);
    json_t *list = json_array();
    if (!scenario->traits.is_smooth)
        json_array_append_new(list, check_one(&SMOOTHNESS, &nature));
    for (size_t i = 0; scenario->traits.is_smooth && i < COUNT_OF(ASSUMPTIONS); i++)
        json_array_append_new(list, check_one(&ASSUMPTIONS[i], &nature));
    arena_free(&arena);
    return list;
}
