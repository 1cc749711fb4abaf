#include "seller/commands/advice_flags.h"

#include "common/base/number.h"
#include "common/base/text.h"
#include "seller/policies/policy.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* A year of weeks. */
enum {
    LEAST_HORIZON = 52
};

const struct cli_flag ADVICE_FLAGS[] = {
    {"for", "NAME", "the seller to advise; the default is a table of all that have sales", false},
    {"family", "F", "linear, logistic, probit or poisson; needed without a seller's file", false},
    {"range", "LOW,HIGH", "the prices allowed; the default is those seen", false},
    {"next", "NAME=VALUE",
     "a control's value, a rival's price, an effect's value or the market in the next round. May "
     "be repeated.",
     false},
    {"horizon", "N",
     "the rounds over which an experiment may pay; the default is as many again as the history "
     "has, and at least 52",
     false},
    {"json", NULL, "print JSON", false},
    {0},
};

static bool take_range(struct advice_config *config, const char *text, struct arena *arena,
                       struct error *error)
{
    char *high = arena_format(arena, "%s", text);
    char *low = strsep(&high, ",");
    struct range *range = &config->range;
    config->is_range_told = true;
    if (high && number_parse(text_trim(low), &range->low, error) &&
        number_parse(text_trim(high), &range->high, error) && range->low >= 0 &&
        range->low < range->high && range->high <= KEY_HUGE)
        return true;
    return fail_input(
        error, "--range: expected a lower and a higher price, such as 1.49,2.49, not '%s'", text);
}

/* A month or a weekday that follows from a date also goes by its number, or its first letters. */
static bool take_level(const struct sales_factor *factor, const char *text, uint32_t *level,
                       struct error *error)
{
    struct suggestion suggestion = {.word = text};
    bool is_derived = factor->level_count > 0 && !factor->level_names[0];
    char *end = NULL;
    unsigned long number = strtoul(text, &end, 10);
    for (*level = is_derived; *level < factor->level_count; ++*level) {
        const char *name = factor->level_names[*level];
        bool is_short =
            strlen(text) == 3 && isalpha((unsigned char)*text) && strncasecmp(name, text, 3) == 0;
        if (text_same(name, text) || (is_derived && (is_short || (!*end && number == *level))))
            return true;
        if (!is_derived || factor->level_count - *level <= 12)
            suggestion_offer(&suggestion, name);
    }
    return fail_input(error, "the sales have no %s '%.80s'%s", factor->name, text,
                      suggestion_hint(&suggestion).text);
}

static bool take_one_next(struct advice_config *config, char *value, struct error *error)
{
    const struct sales *sales = config->sales;
    size_t n = sales->sellers.count;
    char *equals = strrchr(value, '=');
    if (!equals)
        return fail_input(error, "expected NAME=VALUE, not '%s'", value);
    *equals = '\0';
    struct suggestion suggestion = {.word = text_trim(value)};
    for (size_t i = 0; i <= sales->effect_count; i++) {
        const struct sales_factor *factor = sales_factor_at(sales, i);
        if (factor->name && text_same(factor->name, suggestion.word))
            return take_level(factor, text_trim(equals + 1), &config->next_levels[i], error);
        if (factor->name)
            suggestion_offer(&suggestion, factor->name);
    }
    if (config->is_one_of_many && text_same(sales->sellers.items[sales->own], suggestion.word))
        return true;
    for (size_t j = n + sales->controls.count; j-- > 0;) {
        const char *name = j < n ? sales->sellers.items[j] : sales->controls.items[j - n];
        if (j != sales->own && text_same(name, suggestion.word))
            return number_parse(text_trim(equals + 1), &config->next[j], error) &&
                   (fabs(config->next[j]) <= KEY_HUGE ||
                    fail_input(error, "%s is too large", equals + 1));
        if (j != sales->own)
            suggestion_offer(&suggestion, name);
    }
    return fail_input(error,
                      "'%.80s' is no rival, and is not among --controls, --effects or --market%s",
                      suggestion.word, *suggestion.all ? suggestion_hint(&suggestion).text : "");
}

/* One flag may hold several, as promo=1,south=2.49 does. */
static bool take_next(struct advice_config *config, const struct cli_call *call,
                      struct arena *arena, struct error *error)
{
    size_t size = config->sales->sellers.count + config->sales->controls.count;
    config->next = arena_doubles(arena, size);
    for (size_t j = 0; j < size; j++)
        config->next[j] = NAN;
    config->next_levels = arena_new(arena, 1 + config->sales->effect_count, sizeof(uint32_t));
    for (size_t i = 0; i <= config->sales->effect_count; i++)
        config->next_levels[i] = ANY_LEVEL;
    for (size_t i = 0; i < call->flag_count; i++) {
        char *rest = strcmp(call->flags[i].name, "next") == 0
                         ? arena_format(arena, "%s", call->flags[i].value)
                         : NULL;
        while (rest) {
            char *item = rest;
            rest += strcspn(rest, "=");
            strsep(&rest, ",");
            if (!take_one_next(config, item, error)) {
                error_prefix(error, "--next: ");
                return false;
            }
        }
    }
    return true;
}

static bool take_horizon(struct advice_config *config, const char *text, struct error *error)
{
    return (number_parse(text, &config->horizon, error) && config->horizon >= 1 &&
            config->horizon <= ROUND_LIMIT) ||
           fail_input(error, "--horizon: expected a number of rounds from 1, not '%s'", text);
}

static void take_file(struct advice_config *config, const struct seller_profile *seller)
{
    const struct seller_config *told = &seller->config;
    config->range = told->price;
    config->is_range_told = true;
    config->beta = told->knows.beta;
    config->cost = isnan(config->cost) && told->cost > 0 ? told->cost : config->cost;
    config->horizon = greatest((double)seller->rounds + 1 - (double)config->sales->round_limit, 1);
    config->takes_latest_prices =
        !text_same(policy_label(&told->policy), DEFAULT_POLICY_WITHOUT_BOX);
}

bool advice_take_config(struct advice_config *config, const struct sales *sales,
                        struct seller_profile *seller, const struct cli_call *call,
                        struct arena *arena, struct error *error)
{
    config->sales = sales;
    if (!statistics_of(&config->statistics, sales, sales->own, config->family, error)) {
        error_prefix(error, "%s: ", call->operands[call->operand_count - 1]);
        return false;
    }
    config->range = config->statistics.range;
    config->cost = config->statistics.cost;
    config->is_cost_mean = !isnan(config->cost);
    config->beta = (struct range){NAN, NAN};
    config->horizon =
        greatest(round((double)sales->count / (double)sales->market.level_count), LEAST_HORIZON);
    if (seller)
        take_file(config, seller);
    const char *range = cli_value(call, "range");
    const char *horizon = cli_value(call, "horizon");
    if ((range && !take_range(config, range, arena, error)) ||
        (horizon && !take_horizon(config, horizon, error)))
        return false;
    if (seller) {
        seller->config.price = config->range;
        seller->config.cost = isnan(config->cost) ? 0 : config->cost;
        seller->config.start =
            isnan(seller->config.start) ? NAN : range_clamp(config->range, seller->config.start);
    }
    return take_next(config, call, arena, error);
}
