#include "seller/sales/fit/kept_controls.h"

#include "common/base/name_index.h"
#include "common/base/number.h"
#include "common/market/signals.h"

#include <ctype.h>

enum {
    NAME_BYTES = 50,
    SPARE_SIGNALS = 8, /* that the market adds of its own */
    LINE_WIDTH = 90
};

static double value_of(const struct sales *sales, size_t row, size_t seller, size_t control)
{
    return sales
        ->control_values[(row * sales->sellers.count + seller) * sales->controls.count + control];
}

static bool are_alike(const struct sales *sales, size_t control, size_t seller, size_t other)
{
    for (size_t row = 0; row < sales->count; row++) {
        double gap = value_of(sales, row, seller, control) - value_of(sales, row, other, control);
        if (gap != 0 && !isnan(gap))
            return false;
    }
    return true;
}

static bool is_shared(const struct sales *sales, size_t control)
{
    size_t n = sales->sellers.count;
    for (size_t pair = 0; pair < n * n; pair++) {
        if (pair / n < pair % n && sales->has_demand[pair / n] && sales->has_demand[pair % n] &&
            !are_alike(sales, control, pair / n, pair % n))
            return false;
    }
    return true;
}

/* Of letters, digits and underscores, and unlike the names so far. */
static const char *new_name(const char *text, struct name_index *taken)
{
    char *stem = arena_format(taken->arena, "%.*s", NAME_BYTES, text);
    for (char *c = stem; *c; c++)
        *c = isascii(*c) && isalnum(*c) ? *c : '_';
    const char *name = stem;
    for (int number = 2;
         signal_name_is_reserved(name) || name_index_find(taken, name) != NAME_ABSENT; number++)
        name = arena_format(taken->arena, "%s_%d", stem, number);
    name_index_add(taken, name);
    return name;
}

const char **kept_controls_name(const struct fitting *fitting, struct arena *arena,
                                struct error *error)
{
    const struct sales *sales = fitting->sales;
    size_t count = sales->controls.count;
    const char **names = arena_new(arena, fitting->seller_count * count + 1, sizeof *names);
    struct name_index taken = {.arena = arena};
    for (size_t k = 0; k < count; k++) {
        const char *control = sales->controls.items[k];
        const char *common = is_shared(sales, k) ? new_name(control, &taken) : NULL;
        for (size_t i = 0; i < fitting->seller_count; i++) {
            if (sales->has_demand[i])
                names[i * count + k] =
                    common
                        ? common
                        : new_name(arena_format(arena, "%s_%s", control, fitting->sellers[i].name),
                                   &taken);
        }
    }
    if (count == 0)
        error_set(error, ERROR_INPUT, "--keep-controls needs --controls, to name their columns");
    else if (taken.count > SIGNAL_LIMIT - SPARE_SIGNALS)
        error_set(error, ERROR_INPUT,
                  "--keep-controls: they would make %zu covariates, and the limit is %d; a control "
                  "that differs between sellers makes one for each",
                  taken.count, SIGNAL_LIMIT - SPARE_SIGNALS);
    else
        return names;
    return NULL;
}

/* From any seller that has this covariate. A round in which none has a value takes the mean. */
static double shown_value(const struct fitting *fitting, const char *const *names, size_t place,
                          size_t row)
{
    size_t count = fitting->sales->controls.count;
    for (size_t at = place; at < fitting->seller_count * count; at += count) {
        double value = value_of(fitting->sales, row, at / count, at % count);
        if (names[at] == names[place] && !isnan(value))
            return value;
    }
    return fitting->sellers[place / count].usable.means[fitting->seller_count + place % count];
}

void kept_controls_print(FILE *out, const struct fitting *fitting, const char *const *names)
{
    size_t count = fitting->sales->controls.count;
    fprintf(out, "# The controls repeat their values in the data%s.\ncovariates:\n",
            fitting->sales->market.name ? ", one market after another" : "");
    for (size_t place = 0; place < fitting->seller_count * count; place++) {
        bool is_new = names[place] != NULL;
        for (size_t before = place % count; before < place; before += count)
            is_new = is_new && names[before] != names[place];
        if (!is_new)
            continue;
        fprintf(out, "  \"%s\":\n", names[place]);
        int used = fprintf(out, "    series: [");
        for (size_t row = 0; row < fitting->sales->count; row++) {
            if (row > 0)
                used = used > LINE_WIDTH ? fprintf(out, ",\n      ") : used + fprintf(out, ", ");
            used += fprintf(out, "%s", number_format(shown_value(fitting, names, place, row)).text);
        }
        fputs("]\n", out);
    }
}
