#include "market/studies/fit/scenario_text.h"

#include "common/base/number.h"
#include "common/config/yaml.h"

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
    for (size_t i = 0; i < fitting->sales->seller_count; i++) {
        if (fabs(range_at(beta, 0.5) / -fitting->sellers[i].usable.theta[i] - 1) < 0.2)
            return true;
    }
    return false;
}

/* A box that sat snugly around a seller's estimate would tell it the answer. */
static void print_box(const struct fitting *fitting)
{
    struct range betas = RANGE_EMPTY;
    double gamma = 0;
    for (size_t i = 0; i < fitting->sales->seller_count; i++) {
        const double *theta = fitting->sellers[i].usable.theta;
        betas = range_with(betas, -theta[i]);
        for (size_t j = 0; j < fitting->sales->seller_count; j++)
            gamma = j == i ? gamma : greatest(gamma, fabs(theta[j]));
    }
    int top = place_at_or_above(2 * betas.high);
    struct range beta = {round_number(place_at_or_above(betas.low / 2) - 1), round_number(top)};
    while (is_centred_on_an_estimate(fitting, beta))
        beta.high = round_number(++top);
    gamma = round_number(place_at_or_above(greatest(1.5 * gamma, betas.low / 2)));
    puts("defaults:\n  policy: pml-planned\n"
         "  # One wide box, centred on nobody's estimate. With `knows: nothing` the sellers are "
         "not told\n"
         "  # their intercept or noise either.");
    printf("  knows: {beta: [%g, %g], gamma: [%g, %g]}\n", beta.low, beta.high, -gamma, gamma);
}

static void print_estimate(int indent, const char *key, double value, double standard_error)
{
    int used = printf("%*s%s: %.9g", indent, "", key, value + 0.0);
    printf("%*s# ", used < COMMENT_COLUMN ? COMMENT_COLUMN - used : 2, "");
    if (isnan(standard_error))
        puts("not estimated");
    else
        printf("± %.3g\n", standard_error);
}

static void print_seller(const struct fitting *fitting, size_t own, struct arena *arena)
{
    const struct fitted_seller *seller = &fitting->sellers[own];
    const struct glm *glm = &seller->usable;
    struct range price = fitted_price_range(seller);
    for (size_t i = 0; i < seller->warning_count; i++)
        printf("  # Warning: %s.\n", seller->warnings[i]);
    printf("  - name: %s\n", yaml_scalar(arena, seller->name));
    printf("    price: [%s, %s]\n", number_format(price.low).text, number_format(price.high).text);
    if (seller->price.low == seller->price.high)
        printf("    policy: {name: fixed, price: %s}\n", number_format(seller->price.low).text);
    if (seller->cost > 0)
        printf("    cost: %.6g\n", seller->cost);
    printf("    demand:\n      family: %s\n", fitting->family->name);
    if (fitting->family->is_linear)
        printf("      noise_sd: %.6g\n", sqrt(glm->dispersion));
    if (fitting->family->has_dispersion)
        printf("      dispersion: %.6g\n", greatest(glm->dispersion, 1e-9));
    print_estimate(6, "intercept", glm->intercept, glm->standard_errors[0]);
    print_estimate(6, "beta", -glm->theta[own], glm->standard_errors[own + 1]);
    if (fitting->sales->seller_count > 1)
        puts("      gamma:");
    for (size_t j = 0; j < fitting->sales->seller_count; j++) {
        if (j != own)
            print_estimate(8, yaml_scalar(arena, fitting->sellers[j].name), glm->theta[j],
                           glm->standard_errors[j + 1]);
    }
}

void scenario_text_print(const struct fitting *fitting, const char *name, struct arena *arena)
{
    printf("# Fitted by `market fit` to %zu rounds of sales. Each ± is a standard error. Price "
           "ranges are\n"
           "# those seen in the data, and costs are their means.\n",
           fitting->sales->round_count);
    printf("name: %s\nrounds: 10000\nseed: 1\n", yaml_scalar(arena, name));
    print_box(fitting);
    puts("sellers:");
    for (size_t i = 0; i < fitting->sales->seller_count; i++)
        print_seller(fitting, i, arena);
}
