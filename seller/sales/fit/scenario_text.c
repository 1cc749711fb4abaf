#include "seller/sales/fit/scenario_text.h"

#include "common/base/number.h"
#include "common/config/yaml.h"
#include "seller/sales/fit/kept_controls.h"

#include <math.h>
#include <stdlib.h>

enum {
    COMMENT_COLUMN = 36
};

static const double ROUND_STEPS[] = {1, 1.5, 2, 3, 4, 5, 6, 8};

/* The round numbers in order: ..., 0.8, 1, 1.5, 2, ... with 1 at place 0. */
static double round_number(int place)
{
    int count = COUNT_OF(ROUND_STEPS);
    int power = (int)floor((double)place / count);
    return ROUND_STEPS[place - power * count] * pow(10, power);
}

static int place_at_or_above(double value)
{
    int place = (int)floor(log10(value)) * (int)COUNT_OF(ROUND_STEPS);
    while (round_number(place) < value)
        place++;
    return place;
}

static bool is_centred_on_an_estimate(const struct fitting *fitting, struct range beta)
{
    for (size_t i = 0; i < fitting->seller_count; i++) {
        const struct fitted_seller *seller = &fitting->sellers[i];
        if (seller->has_demand && fabs(range_at(beta, 0.5) / -seller->usable.theta[i] - 1) < 0.2)
            return true;
    }
    return false;
}

/* A box that sat snugly around a seller's estimate would tell it the answer. */
static void print_box(FILE *out, const struct fitting *fitting)
{
    struct range betas = RANGE_EMPTY;
    double gamma = 0;
    for (size_t i = 0; i < fitting->seller_count; i++) {
        if (!fitting->sellers[i].has_demand)
            continue;
        const double *theta = fitting->sellers[i].usable.theta;
        betas = range_with(betas, -theta[i]);
        for (size_t j = 0; j < fitting->seller_count; j++)
            gamma =
                j == i || !fitting->sellers[j].has_demand ? gamma : greatest(gamma, fabs(theta[j]));
    }
    int top = place_at_or_above(2 * betas.high);
    struct range beta = {round_number(place_at_or_above(betas.low / 2) - 1), round_number(top)};
    while (is_centred_on_an_estimate(fitting, beta))
        beta.high = round_number(++top);
    gamma = round_number(place_at_or_above(greatest(1.5 * gamma, betas.low / 2)));
    fputs("defaults:\n  policy: pml-planned\n"
          "  # One wide box, centred on nobody's estimate. With `knows: nothing` the\n"
          "  # sellers are not told their intercept or noise either.\n",
          out);
    fprintf(out, "  knows: {beta: [%g, %g], gamma: [%g, %g]}\n", beta.low, beta.high, -gamma,
            gamma);
}

static void print_estimate(FILE *out, const char *key, double value, const char *comment)
{
    int used = fprintf(out, "%s: %.9g", key, value + 0.0);
    fprintf(out, "%*s# %s\n", used < COMMENT_COLUMN ? COMMENT_COLUMN - used : 2, "", comment);
}

static const char *errors_of(const struct regression *fit, size_t column, struct arena *arena)
{
    if (isnan(fit->errors[column]))
        return "not estimated";
    return arena_format(
        arena, "± %.3g, %s %.3g", fit->errors[column],
        fit->clustered_errors ? "clustered" : "robust",
        (fit->clustered_errors ? fit->clustered_errors : fit->robust_errors)[column]);
}

/* `indent` may start a comment, for what the scenario has no place for. */
static void print_effect(FILE *out, const struct fitting *fitting, size_t own, size_t column,
                         const char *indent, struct arena *arena)
{
    const struct regression *fit = &fitting->sellers[own].usable;
    size_t n = fitting->seller_count;
    const char *name =
        column < n ? fitting->sellers[column].name : fitting->sales->controls.items[column - n];
    if (column >= n && fitting->covariates)
        name = fitting->covariates[own * fitting->sales->controls.count + column - n];
    const char *comment = errors_of(fit, column, arena);
    if (column < n && !isnan(fit->errors[column]))
        comment = arena_format(arena, "%s; elasticity %.3g", comment,
                               fitting_elasticity(fitting, own, column));
    print_estimate(
        out, arena_format(arena, "%s%s", indent, column == own ? "beta" : yaml_scalar(arena, name)),
        column == own ? -fit->theta[column] : fit->theta[column], comment);
}

/* Where a column's effect goes in a seller's demand. */
enum effect_place {
    IN_GAMMA,
    IN_EFFECTS,
    IN_INTERCEPT
};

static enum effect_place place_of(const struct fitting *fitting, size_t column)
{
    if (column < fitting->seller_count)
        return fitting->sellers[column].has_demand ? IN_GAMMA : IN_INTERCEPT;
    return fitting->covariates ? IN_EFFECTS : IN_INTERCEPT;
}

static void print_effects(FILE *out, const struct fitting *fitting, size_t own, struct arena *arena)
{
    static const char *const LEADS[] = {
        "gamma:", "effects:", "# In the intercept, at their means:"};
    for (enum effect_place place = IN_GAMMA; place <= IN_INTERCEPT; place++) {
        size_t shown = 0;
        for (size_t j = 0; j < fitting->sellers[own].usable.size; j++) {
            bool is_ignored = j < fitting->seller_count && fitting->sales->ignores_rivals;
            if (j == own || is_ignored || place_of(fitting, j) != place)
                continue;
            if (shown++ == 0)
                fprintf(out, "      %s\n", LEADS[place]);
            print_effect(out, fitting, own, j, place == IN_INTERCEPT ? "      #   " : "        ",
                         arena);
        }
    }
}

static void print_intercept(FILE *out, const struct fitting *fitting, const struct regression *fit,
                            struct arena *arena)
{
    double intercept = fit->intercept;
    const char *comment = arena_format(arena, "± %.3g", fit->intercept_error);
    for (size_t j = 0; j < fitting->seller_count; j++) {
        if (fitting->sellers[j].has_demand)
            continue;
        intercept += fit->theta[j] * fit->means[j];
        comment = "with the other sellers at their mean prices";
    }
    for (size_t j = fitting->seller_count; fitting->covariates && j < fit->size; j++) {
        intercept -= fit->theta[j] * fit->means[j];
        comment = "with each covariate at 0";
    }
    print_estimate(out, "      intercept", intercept, comment);
}

static void print_seller(FILE *out, const struct fitting *fitting, size_t own, struct arena *arena)
{
    const struct fitted_seller *seller = &fitting->sellers[own];
    const struct regression *fit = &seller->usable;
    const struct summary_statistics *statistics = &seller->statistics;
    for (size_t i = 0; i < seller->warnings.count; i++)
        fprintf(out, "  # Warning: %s.\n", seller->warnings.texts[i]);
    fprintf(out, "  - name: %s\n", yaml_scalar(arena, seller->name));
    fprintf(out, "    price: [%s, %s]\n", number_format(statistics->range.low).text,
            number_format(statistics->range.high).text);
    if (statistics->prices.low == statistics->prices.high)
        fprintf(out, "    policy: {name: fixed, price: %s}\n",
                number_format(statistics->prices.low).text);
    if (statistics->cost > 0)
        fprintf(out, "    cost: %.6g\n", statistics->cost);
    fprintf(out, "    demand:\n      family: %s\n", fitting->family->name);
    if (fitting->family->is_linear)
        fprintf(out, "      noise_sd: %.6g\n", sqrt(fit->dispersion));
    if (fitting->family->has_dispersion)
        fprintf(out, "      dispersion: %.6g\n", greatest(fit->dispersion, 1e-9));
    print_intercept(out, fitting, fit, arena);
    print_effect(out, fitting, own, own, "      ", arena);
    print_effects(out, fitting, own, arena);
}

const char *scenario_text_of(const struct fitting *fitting, const char *name, struct arena *arena)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        memory_ran_out();
    fprintf(out,
            "# Fitted by `market fit` to %zu rounds of sales. Each ± is a standard error.\n"
            "# Price ranges are those seen in the data, and costs are their means.\n",
            fitting->sales->count);
    if (fitting->sales->market.name || fitting->sales->effect_count)
        fputs("# It stands for the mean market.\n", out);
    fprintf(out, "name: %s\nrounds: 10000\nseed: 1\n", yaml_scalar(arena, name));
    print_box(out, fitting);
    fputs("sellers:\n", out);
    for (size_t i = 0; i < fitting->seller_count; i++) {
        if (fitting->sellers[i].has_demand)
            print_seller(out, fitting, i, arena);
    }
    if (fitting->covariates)
        kept_controls_print(out, fitting, fitting->covariates);
    if (fclose(out) != 0)
        memory_ran_out();
    arena_on_free(arena, free, text);
    return text;
}
