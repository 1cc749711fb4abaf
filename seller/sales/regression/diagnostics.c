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

struct regression regression_fit_with_diagnostics(struct regression_request *request,
                                                  struct diagnostics *diagnostics,
                                                  struct arena *arena)
{
    const struct sales *sales = request->sales;
    struct regression regression = regression_fit(request, arena);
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
    warn_of_collinearity(diagnostics, request, regression.inflation, arena);
    return regression;
}
