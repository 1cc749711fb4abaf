#include "market/studies/fit/fitting.h"

#include "common/config/keys.h"

#include <math.h>

/* The usual rule of thumb for a variance inflation factor. */
static const double WORRYING_INFLATION = 10;

/* Under separation, a normal prior with this precision on the standardised coefficients. */
static const double SEPARATION_RIDGE = 0.16;

static bool survey(struct fitted_seller *seller, const struct fitting *fitting, size_t index,
                   struct error *error)
{
    const struct sales *sales = fitting->sales;
    *seller = (struct fitted_seller){.name = sales->sellers[index], .price = RANGE_EMPTY};
    size_t demands = 0;
    double costs = 0;
    for (size_t round = 0; round < sales->round_count; round++) {
        const struct sales_entry *entry = sales_at(sales, round, index);
        const double *value = entry->value;
        if (value[COLUMN_PRICE] < 0 || value[COLUMN_COST] < 0)
            return fail_input(error, "row %zu: the %s of '%s' is negative", entry->row,
                              value[COLUMN_PRICE] < 0 ? "price" : "cost", seller->name);
        if (!isnan(value[COLUMN_DEMAND]) &&
            !range_holds(fitting->family->support, value[COLUMN_DEMAND]))
            return fail_input(
                error, "row %zu: the demand of '%s' is %g, which cannot occur in the %s family",
                entry->row, seller->name, value[COLUMN_DEMAND], fitting->family->name);
        seller->price = range_with(seller->price, value[COLUMN_PRICE]);
        if (!isnan(value[COLUMN_DEMAND]))
            demands++;
        if (!isnan(value[COLUMN_COST]))
            seller->cost += (value[COLUMN_COST] - seller->cost) / ++costs;
    }
    if (demands < sales->seller_count + 2)
        return fail_input(
            error, "'%s' has a demand in %zu rounds, and fitting %zu sellers needs at least %zu",
            seller->name, demands, sales->seller_count, sales->seller_count + 2);
    const char *name = NULL;
    if (key_name.read(NULL, &(struct node){.text = seller->name}, &name,
                      &(struct key_reading){NULL, error}))
        return true;
    error_prefix(error, "the seller's name '%.80s' ", seller->name);
    return false;
}

static void warn(struct fitted_seller *seller, const char *text)
{
    seller->warnings[seller->warning_count++] = text;
}

static void warn_of_collinearity(struct fitted_seller *seller, const struct fitting *fitting,
                                 size_t own, struct arena *arena)
{
    const double *inflation = seller->estimate.inflation;
    const char *left_out = NULL;
    size_t worst = own;
    for (size_t j = 0; j < fitting->sales->seller_count; j++) {
        const char *name = fitting->sales->sellers[j];
        if (isinf(inflation[j]) && j != own)
            left_out = left_out ? arena_format(arena, "%.300s, %s", left_out, name) : name;
        else if (isfinite(inflation[j]) &&
                 (isinf(inflation[worst]) || inflation[j] > inflation[worst]))
            worst = j;
    }
    if (left_out)
        warn(seller, arena_format(arena,
                                  "the prices of %s never change or are collinear with the others, "
                                  "so their effects cannot be told apart and are taken as 0",
                                  left_out));
    if (isfinite(inflation[worst]) && inflation[worst] > WORRYING_INFLATION)
        warn(seller, arena_format(arena,
                                  "prices are nearly collinear, so their effects are poorly told "
                                  "apart: the price of %s has a variance inflation of %.0f",
                                  fitting->sales->sellers[worst], inflation[worst]));
}

struct range fitted_price_range(const struct fitted_seller *seller)
{
    struct range seen = seller->price;
    if (seen.high > seen.low)
        return seen;
    return seen.high > 0 ? (struct range){0.9 * seen.low, 1.1 * seen.high} : (struct range){0, 1};
}

/* Whether a scenario would take it: near-collinear prices can give a fit that overflows at the
 * corners of the price ranges, where there were no data. */
static bool stays_in_bounds(const struct glm *glm, const struct fitting *fitting)
{
    struct range index = {glm->intercept, glm->intercept};
    for (size_t j = 0; j < fitting->sales->seller_count; j++)
        index =
            range_plus(index, range_scale(fitted_price_range(&fitting->sellers[j]), glm->theta[j]));
    return fitting->family->link(index.high).mean < KEY_HUGE / 1e3;
}

static void make_usable(struct fitted_seller *seller, const struct fitting *fitting,
                        struct glm_request request, struct arena *arena)
{
    size_t own = request.seller;
    struct range price = fitted_price_range(seller);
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
        seller->usable = glm_fit(&request, arena);
    }
    if (was_shrunk)
        warn(seller, "the fitted demand overflows at prices unlike those in the data, so the "
                     "scenario's effects are shrunk towards 0");
    if (isinf(seller->estimate.inflation[own]))
        warn(seller, arena_format(arena,
                                  "its own price never changes, so beta cannot be estimated; the "
                                  "scenario holds that price, with a faint beta of %.3g",
                                  faint_beta));
    else if (!isnan(request.own_effect))
        warn(seller, arena_format(arena,
                                  "its own price's effect has the wrong sign (%+.4g): demand does "
                                  "not fall as the price rises. The scenario has a faint beta of "
                                  "%.3g instead, and the rest refitted to it",
                                  seller->estimate.theta[own], faint_beta));
}

static void fit_seller(struct fitting *fitting, size_t own, struct arena *arena)
{
    struct fitted_seller *seller = &fitting->sellers[own];
    struct glm_request request = {fitting->sales, own, fitting->family, .own_effect = NAN};
    seller->estimate = glm_fit(&request, arena);
    if (!seller->estimate.has_converged && !fitting->family->is_linear) {
        request.ridge = SEPARATION_RIDGE;
        seller->estimate = glm_fit(&request, arena);
        warn(seller,
             "separation: the prices tell exactly when it sells, or it always or never does, so "
             "the likelihood has no maximum. These estimates are penalised to keep them finite");
    }
    size_t dropped = fitting->sales->round_count - seller->estimate.rounds;
    if (dropped > 0)
        warn(seller, arena_format(arena, "dropped %zu of %zu rounds, where its demand is missing",
                                  dropped, fitting->sales->round_count));
    warn_of_collinearity(seller, fitting, own, arena);
    if (seller->cost >= seller->price.high && seller->cost > 0)
        warn(seller, arena_format(arena, "its mean cost, %g, is not below any of its prices",
                                  seller->cost));
    make_usable(seller, fitting, request, arena);
}

bool fitting_make(struct fitting *fitting, const struct sales *sales, const struct family *family,
                  struct arena *arena, struct error *error)
{
    *fitting = (struct fitting){sales, family,
                                arena_new(arena, sales->seller_count, sizeof *fitting->sellers)};
    if (sales->round_count == 0)
        return fail_input(error, "there are no rows of sales under the header");
    for (size_t i = 0; i < sales->seller_count; i++) {
        if (!survey(&fitting->sellers[i], fitting, i, error))
            return false;
    }
    for (size_t i = 0; i < sales->seller_count; i++)
        fit_seller(fitting, i, arena);
    return true;
}

json_t *fitting_to_json(const struct fitting *fitting)
{
    size_t n = fitting->sales->seller_count;
    json_t *all = json_object();
    for (const struct fitted_seller *seller = fitting->sellers; seller < fitting->sellers + n;
         seller++) {
        const struct glm *glm = &seller->estimate;
        json_t *warnings = json_array();
        for (size_t i = 0; i < seller->warning_count; i++)
            json_array_append_new(warnings, json_text(seller->warnings[i]));
        json_object_set_new(
            all, seller->name,
            json_pack("{s:o, s:o, s:o, s:o, s:I, s:[f, f], s:f, s:o}", "intercept",
                      json_figure(glm->intercept), "theta", json_figures(glm->theta, n),
                      "standard_errors", json_figures(glm->standard_errors, n + 1), "dispersion",
                      json_figure(glm->dispersion), "rounds", (json_int_t)glm->rounds, "price",
                      seller->price.low, seller->price.high, "cost", seller->cost, "warnings",
                      warnings));
    }
    return all;
}
