#include "seller/sales/fit/fitting.h"
#include "seller/sales/regression/views.h"

#include <math.h>

/* Whether a scenario would take it: near-collinear prices can give a fit that overflows at the
 * corners of the price ranges, where there were no data. */
static bool stays_in_bounds(const struct regression *regression, const struct fitting *fitting)
{
    struct range index = {regression->intercept, regression->intercept};
    for (size_t j = 0; j < fitting->seller_count; j++)
        index = range_plus(index,
                           range_scale(fitting->sellers[j].statistics.range, regression->theta[j]));
    return fitting->family->link(index.high).mean < KEY_HUGE / 1e3;
}

static void make_usable(struct fitted_seller *seller, const struct fitting *fitting,
                        struct regression_request request, struct arena *arena)
{
    size_t own = request.seller;
    struct range price = seller->statistics.range;
    double scale =
        fitting->family->is_linear ? greatest(fabs(seller->estimate.mean_demand), 1e-6) : 1;
    double faint_beta = 0.01 * scale / (price.high - price.low);
    bool was_shrunk = false;
    seller->usable = seller->estimate;
    for (int i = 0;
         i < 12 && (seller->usable.theta[own] >= 0 || !stays_in_bounds(&seller->usable, fitting));
         i++) {
        if (seller->usable.theta[own] >= 0) {
            request.own_effect = -faint_beta;
        } else {
            request.ridge = greatest(100 * request.ridge, SEPARATION_RIDGE);
            was_shrunk = true;
        }
        seller->usable = regression_fit(&request, arena);
    }
    if (was_shrunk)
        diagnostics_add(&seller->warnings,
                        "the fitted demand overflows at prices unlike those in the data, so the "
                        "scenario's effects are shrunk towards 0");
    if (isinf(seller->estimate.inflation[own]))
        diagnostics_add(
            &seller->warnings,
            arena_format(arena,
                         "its own price never changes%s, so beta cannot be estimated; the "
                         "scenario has a faint beta of %.3g",
                         seller->statistics.prices.low < seller->statistics.prices.high
                             ? " but with the markets, controls and effects"
                             : "",
                         faint_beta));
    else if (!isnan(request.own_effect))
        diagnostics_add(
            &seller->warnings,
            arena_format(arena,
                         "its own price's effect has the wrong sign (%+.4g): demand does "
                         "not fall as the price rises. The scenario has a faint beta of "
                         "%.3g instead, and the rest refitted to it",
                         seller->estimate.theta[own], faint_beta));
}

/* No market has this curve, so the scenario keeps the family's own. */
static bool fit_constant_elasticity(struct fitted_seller *seller, struct regression_request request,
                                    struct arena *arena, struct error *error)
{
    request.sales = view_logged(request.sales, request.seller, request.family, arena, error);
    if (!request.sales)
        return false;
    seller->logged = regression_fit(&request, arena);
    if (isfinite(seller->logged.inflation[request.seller]))
        diagnostics_add(
            &seller->warnings,
            arena_format(arena,
                         "its constant elasticity is %.4g (95%% interval: %.4g to %.4g), and "
                         "--json has that fit. A "
                         "market cannot have that curve, so the scenario has the %s one",
                         seller->logged.theta[request.seller], -seller->logged.beta_interval.high,
                         -seller->logged.beta_interval.low, request.family->name));
    return true;
}

static bool fit_seller(struct fitting *fitting, size_t own, struct arena *arena,
                       struct error *error)
{
    struct fitted_seller *seller = &fitting->sellers[own];
    struct regression_request request = {fitting->sales, own, fitting->family, .own_effect = NAN};
    seller->estimate = regression_fit_with_diagnostics(&request, &seller->warnings, arena);
    if (seller->estimate.rounds < seller->estimate.least_rounds)
        return fail_input(
            error, "'%s' has a demand in %zu rounds, and its %zu coefficients need at least %zu%s",
            seller->name, seller->estimate.rounds, seller->estimate.least_rounds - 1,
            seller->estimate.least_rounds,
            fitting->seller_count > 2 ? "; --rivals none needs fewer" : "");
    if (seller->statistics.cost >= seller->statistics.prices.high && seller->statistics.cost > 0)
        diagnostics_add(&seller->warnings,
                        arena_format(arena, "its mean cost, %g, is not below any of its prices",
                                     seller->statistics.cost));
    make_usable(seller, fitting, request, arena);
    return !fitting->sales->has_constant_elasticity ||
           fit_constant_elasticity(seller, request, arena, error);
}

/* Gives a fit on one's own price a column for each rival's, in which nothing was estimated. */
static void widen(struct regression *regression, size_t own, size_t n, struct arena *arena)
{
    const struct {
        double **column;
        double filler;
    } parts[] = {{&regression->theta, 0},
                 {&regression->means, 0},
                 {&regression->errors, NAN},
                 {&regression->robust_errors, NAN},
                 {&regression->clustered_errors, NAN},
                 {&regression->inflation, INFINITY}};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const double *narrow = *parts[i].column;
        double *wide = narrow ? arena_doubles(arena, regression->size + n - 1) : NULL;
        for (size_t j = 0; wide && j < regression->size + n - 1; j++)
            wide[j] = j >= n ? narrow[j - n + 1] : j == own ? *narrow : parts[i].filler;
        *parts[i].column = wide;
    }
    regression->size += n - 1;
}

static bool fit_alone(struct fitting *fitting, size_t own, struct arena *arena, struct error *error)
{
    struct fitted_seller *seller = &fitting->sellers[own];
    struct fitting alone = {view_alone(fitting->sales, own, arena), fitting->family, seller, 1,
                            NULL};
    if (!fit_seller(&alone, 0, arena, error))
        return false;
    struct regression *fits[] = {&seller->estimate, &seller->usable, &seller->logged};
    for (size_t i = 0; i < COUNT_OF(fits); i++)
        widen(fits[i], own, fitting->seller_count, arena);
    return true;
}

static bool check_name(const char *what, const char *text, struct error *error)
{
    const char *name = NULL;
    if (key_name.read(NULL, &(struct node){.text = text}, &name,
                      &(struct key_reading){NULL, error}))
        return true;
    error_prefix(error, "the %s's name '%.80s' ", what, text);
    return false;
}

bool fitting_make(struct fitting *fitting, const struct sales *sales, const struct family *family,
                  struct arena *arena, struct error *error)
{
    size_t n = sales->sellers.count;
    *fitting =
        (struct fitting){sales, family, arena_new(arena, n, sizeof *fitting->sellers), n, NULL};
    if (sales->count == 0)
        return fail_input(error, "there are no rows of sales under the header");
    for (size_t i = 0; i < sales->controls.count; i++) {
        if (!check_name("control", sales->controls.items[i], error))
            return false;
    }
    bool has_demand = false;
    for (size_t i = 0; i < n; i++) {
        struct fitted_seller *seller = &fitting->sellers[i];
        *seller =
            (struct fitted_seller){sales->sellers.items[i], .has_demand = sales->has_demand[i]};
        has_demand = has_demand || seller->has_demand;
        if (!check_name("seller", seller->name, error) ||
            !statistics_of(&seller->statistics, sales, i, family, error))
            return false;
    }
    for (size_t i = 0; i < n; i++) {
        if (sales->has_demand[i] &&
            !(sales->ignores_rivals ? fit_alone : fit_seller)(fitting, i, arena, error))
            return false;
    }
    return has_demand || fail_input(error, "no row has a demand");
}

double fitting_elasticity(const struct fitting *fitting, size_t seller, size_t price_of)
{
    const struct regression *estimate = &fitting->sellers[seller].estimate;
    struct link_value link = fitting->family->link(estimate->index);
    if (isinf(estimate->inflation[price_of]) || !(link.mean > 0))
        return NAN;
    return estimate->theta[price_of] * estimate->means[price_of] * link.slope / link.mean;
}

static json_t *controls_to_json(const struct fitting *fitting, const struct regression *estimate)
{
    json_t *controls = json_object();
    for (size_t j = fitting->seller_count; j < estimate->size; j++) {
        json_t *control = json_put_figure(json_object(), "effect", estimate->theta[j]);
        json_put_figure(control, "mean", estimate->means[j]);
        json_put_figure(control, "standard_error", estimate->errors[j]);
        json_put_figure(control, "robust_standard_error", estimate->robust_errors[j]);
        json_put_figure(control, "clustered_standard_error",
                        estimate->clustered_errors ? estimate->clustered_errors[j] : NAN);
        json_object_set_new(controls, fitting->sales->controls.items[j - fitting->seller_count],
                            control);
    }
    return controls;
}

static json_t *seller_to_json(const struct fitting *fitting, size_t own)
{
    size_t n = fitting->seller_count;
    const struct fitted_seller *seller = &fitting->sellers[own];
    bool is_logged = fitting->sales->has_constant_elasticity;
    const struct regression *estimate = is_logged ? &seller->logged : &seller->estimate;
    json_t *errors = json_figures(estimate->errors, n);
    json_array_insert_new(errors, 0, json_figure(estimate->intercept_error));
    json_t *warnings = json_array();
    for (size_t i = 0; i < seller->warnings.count; i++)
        json_array_append_new(warnings, json_text(seller->warnings.texts[i]));
    json_t *names = json_array();
    json_t *elasticities = json_array();
    for (size_t j = 0; j < n; j++) {
        json_array_append_new(names, json_text(fitting->sellers[j].name));
        json_array_append_new(elasticities,
                              json_figure(is_logged && isfinite(estimate->inflation[j])
                                              ? estimate->theta[j]
                                              : fitting_elasticity(fitting, own, j)));
    }
    return json_pack(
        "{s:o, s:o, s:o, s:o, s:o, s:o, s:[o, o], s:o, s:o, s:o, s:o, s:I, s:I, s:[f, f], s:f, "
        "s:o}",
        "sellers", names, "intercept", json_figure(estimate->intercept), "theta",
        json_figures(estimate->theta, n), "standard_errors", errors, "robust_standard_errors",
        json_figures(estimate->robust_errors, n), "clustered_standard_errors",
        json_figures(estimate->clustered_errors, n), "beta_interval",
        json_figure(estimate->beta_interval.low), json_figure(estimate->beta_interval.high),
        "elasticities", elasticities, "mean_prices", json_figures(seller->estimate.means, n),
        "controls", controls_to_json(fitting, estimate), "dispersion",
        json_figure(estimate->dispersion), "rounds", (json_int_t)estimate->rounds, "markets",
        (json_int_t)estimate->market_count, "price", seller->statistics.prices.low,
        seller->statistics.prices.high, "cost",
        isnan(seller->statistics.cost) ? 0 : seller->statistics.cost, "warnings", warnings);
}

json_t *fitting_to_json(const struct fitting *fitting)
{
    json_t *all = json_object();
    for (size_t i = 0; i < fitting->seller_count; i++) {
        if (fitting->sellers[i].has_demand)
            json_object_set_new(all, fitting->sellers[i].name, seller_to_json(fitting, i));
    }
    return all;
}
