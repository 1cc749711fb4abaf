#include "seller/sales/regression/diagnostics.h"

/* The usual rule of thumb for a variance inflation factor. */
static const double WORRYING_INFLATION = 10;

void diagnostics_add(struct diagnostics *diagnostics, const char *text)
{
    if (diagnostics->count < DIAGNOSTIC_LIMIT)
        diagnostics->texts[diagnostics->count++] = text;
}

static const char *names_left_out(const double *inflation, struct texts names, size_t spared,
                                  struct arena *arena)
{
    const char *list = NULL;
    for (size_t j = 0; j < names.count; j++) {
        if (isinf(inflation[j]) && j != spared)
            list = list ? arena_format(arena, "%.300s, %s", list, names.items[j]) : names.items[j];
    }
    return list;
}

static void warn_of_collinearity(struct diagnostics *diagnostics,
                                 const struct regression_request *request, const double *inflation,
                                 struct arena *arena)
{
    const struct sales *sales = request->sales;
    size_t n = sales->sellers.count;
    const char *prices = names_left_out(inflation, sales->sellers, request->seller, arena);
    const char *controls = names_left_out(inflation + n, sales->controls, SIZE_MAX, arena);
    if (prices)
        diagnostics_add(
            diagnostics,
            arena_format(arena,
                         "the prices of %s never change or are collinear with the others, "
                         "so their effects cannot be told apart and are taken as 0",
                         prices));
    if (controls)
        diagnostics_add(diagnostics,
                        arena_format(arena,
                                     "the controls %s never change, or follow from the "
                                     "other controls and effects, so they are left out",
                                     controls));
    size_t worst = request->seller;
    for (size_t j = 0; j < n; j++) {
        if (isfinite(inflation[j]) && (isinf(inflation[worst]) || inflation[j] > inflation[worst]))
            worst = j;
    }
    if (isfinite(inflation[worst]) && inflation[worst] > WORRYING_INFLATION)
        diagnostics_add(
            diagnostics,
            arena_format(arena,
                         "prices are nearly collinear%s, so their effects are poorly told "
                         "apart: the price of %s has a variance inflation of %.0f",
                         sales->controls.count ? " with each other or the controls" : "",
                         sales->sellers.items[worst], inflation[worst]));
}

const char *diagnostics_of_terms(const struct sales *sales, size_t rounds, struct arena *arena)
{
    size_t terms = 1 + sales->sellers.count + sales->controls.count;
    if (sales->sellers.count < 4 || rounds >= 8 * terms)
        return NULL;
    return arena_format(
        arena,
        "there are %zu terms for %zu rounds, so the effects are mostly noise. Unless "
        "these sellers compete, --rivals none fits each on its own price alone",
        terms, rounds);
}

/* Logarithms are seldom whole, and vary far less than counts of their size would. */
static bool may_be_logarithms(const struct regression_request *request,
                              const struct regression *regression)
{
    const struct sales *sales = request->sales;
    size_t fractions = 0;
    if (!request->family->has_dispersion || regression->dispersion > 0.1 ||
        regression->mean_demand > 25)
        return false;
    for (size_t i = 0; i < sales->count; i++)
        fractions += fmod(sales->demands[i * sales->sellers.count + request->seller], 1) > 0;
    return 2 * fractions > regression->rounds;
}

struct regression regression_fit_with_diagnostics(struct regression_request *request,
                                                  struct diagnostics *diagnostics,
                                                  struct arena *arena)
{
    const struct sales *sales = request->sales;
    struct regression regression = regression_fit(request, arena);
    const char *terms = diagnostics_of_terms(sales, regression.rounds, arena);
    if (sales->warning)
        diagnostics_add(diagnostics, sales->warning);
    if (terms)
        diagnostics_add(diagnostics, terms);
    if (regression.rounds < regression.least_rounds)
        return regression;
    if (!regression.has_converged && !request->family->is_linear) {
        request->ridge = SEPARATION_RIDGE;
        regression = regression_fit(request, arena);
        diagnostics_add(
            diagnostics,
            "separation: the prices tell exactly when it sells, or it always or never does, so "
            "the likelihood has no maximum. These estimates are penalised to keep them finite");
    }
    size_t missing = sales->count - regression.rounds - regression.idle_rounds;
    if (missing > 0)
        diagnostics_add(
            diagnostics,
            arena_format(arena, "dropped %zu of %zu rounds, where its demand%s is missing", missing,
                         sales->count, sales->controls.count ? " or a control" : ""));
    if (regression.idle_rounds > 0)
        diagnostics_add(diagnostics,
                        arena_format(arena,
                                     "dropped %zu rounds of markets or effects in which it never "
                                     "sells, or always does: they say nothing of prices",
                                     regression.idle_rounds));
    if (may_be_logarithms(request, &regression))
        diagnostics_add(
            diagnostics,
            arena_format(arena,
                         "its demand has fractions, and a dispersion of only %.2g, so it is no "
                         "count. If the column "
                         "holds logarithms, the fit is wrong: name one of units with --demand",
                         regression.dispersion));
    warn_of_collinearity(diagnostics, request, regression.inflation, arena);
    return regression;
}
