#include "market/core/scenario/covariates.h"

#include "common/base/text.h"
#include "common/market/signals.h"
#include "common/math/normal.h"
#include "common/table/columns.h"

#define FIELD(name, type) KEY(#name, type, struct covariate, name)

static const struct key KEYS[] = {
    {FIELD(sd, key_number), NOT_NEGATIVE},
    {FIELD(persistence, key_number), .limits = {-1, 1}},
    {FIELD(values, key_numbers), ANY_NUMBER},
    {FIELD(stay, key_number), PROBABILITY},
    {FIELD(file, key_text)},
    {FIELD(column, key_text)},
    {FIELD(series, key_numbers), ANY_NUMBER},
    {KEY("public", key_flag, struct covariate, is_public), .fallback = "true"},
    {0},
};

static bool read_series(struct covariate *covariate, const struct key_reading *reading)
{
    const struct node *name = node_get(covariate->place, "file");
    const char *title = covariate->column ? covariate->column : covariate->name;
    struct arena *scratch = arena_within(reading->arena);
    const char *text = node_read_file(name, scratch, reading->error);
    struct columns table;
    if (text && columns_read(&table, text, title, scratch, reading->error))
        covariate->series = (struct numbers){
            columns_numbers(&table, columns_find(&table, title), reading->arena, reading->error),
            table.row_count};
    bool ok = covariate->series.count > 0 && covariate->series.values;
    if (ok && range_magnitude(covariate_range(covariate)) > KEY_HUGE)
        ok = fail_input(reading->error, "a value is past the limit of %g", KEY_HUGE);
    if (text && !ok)
        error_prefix(reading->error, "%s: ", node_path(name, scratch));
    arena_free(scratch);
    return ok;
}

static bool check_keys(const struct covariate *covariate, struct error *error)
{
    bool is_series = covariate->file || covariate->series.count;
    if (!isnan(covariate->sd) + (covariate->values.count > 0) + is_series != 1)
        return fail_input(error, "give one of the keys 'sd', 'values' and 'file'");
    if (!isnan(covariate->persistence) && isnan(covariate->sd))
        return fail_input(error, "'persistence' only goes with 'sd'; with 'values' it is 'stay'");
    if (!isnan(covariate->stay) && covariate->values.count == 0)
        return fail_input(error, "'stay' only goes with 'values'; with 'sd' it is 'persistence'");
    return !covariate->column || covariate->file ||
           fail_input(error, "'column' only goes with 'file'");
}

static bool resolve(struct covariate *covariate, const struct key_reading *reading)
{
    if (!check_keys(covariate, reading->error))
        return false;
    covariate->kind = !isnan(covariate->sd)     ? COVARIATE_GAUSSIAN
                      : covariate->values.count ? COVARIATE_CHAIN
                                                : COVARIATE_SERIES;
    if (covariate->kind == COVARIATE_GAUSSIAN) {
        double third = 3 * normal_density(normal_quantile(2.0 / 3)); /* the top third's mean */
        covariate->persistence = isnan(covariate->persistence) ? 0 : covariate->persistence;
        covariate->levels = (struct numbers){arena_doubles(reading->arena, 3), 3};
        covariate->levels.values[0] = -third * covariate->sd;
        covariate->levels.values[2] = third * covariate->sd;
        return true;
    }
    if (covariate->file && !covariate->series.count && !read_series(covariate, reading))
        return false;
    covariate->levels =
        signal_levels_of(covariate->values.count ? covariate->values : covariate->series,
                         &covariate->has_few_values, reading->arena);
    return true;
}

static bool read_covariates(const struct key *key, const struct node *node, void *field,
                            const struct key_reading *reading)
{
    struct covariates *covariates = field;
    *covariates = (struct covariates){0};
    if (node && node->kind != NODE_MAP)
        return fail_at(node, reading->error,
                       "covariates: expected a map by name, such as {weather: {sd: 1}}");
    covariates->items = arena_new(reading->arena, node ? node->count : 0, sizeof(struct covariate));
    for (size_t k = 0; node && k < node->count; k++) {
        struct covariate *covariate = &covariates->items[covariates->count++];
        covariate->name = node->entries[k].key->text;
        covariate->place = node->entries[k].value;
        const char *what = arena_format(reading->arena, "the covariate '%.80s'", covariate->name);
        if (!keys_read(KEYS, covariate->place, what, covariate, reading))
            return false;
        if (!resolve(covariate, reading)) {
            error_prefix(reading->error, "%s: ", what);
            node_locate(covariate->place, reading->error);
            return false;
        }
    }
    return true;
}

static const struct node *write_covariates(const struct key *key, const void *field,
                                           struct arena *arena)
{
    const struct covariates *covariates = field;
    struct node *map = node_new(arena, NODE_MAP, NULL);
    for (size_t k = 0; k < covariates->count; k++)
        node_put(arena, map, covariates->items[k].name,
                 keys_write_map(KEYS, &covariates->items[k], arena));
    return map->count ? map : NULL;
}

const struct key_type key_covariates = {false, read_covariates, write_covariates};

bool covariates_read_effects(const struct covariates *covariates, const struct node *map,
                             double **effects, const struct key_reading *reading)
{
    static const struct key EFFECT = {.name = "effects", .type = &key_number, ANY_NUMBER};
    *effects = arena_doubles(reading->arena, covariates->count);
    if (map && map->kind != NODE_MAP)
        return fail_at(map, reading->error,
                       "effects: expected a map by covariate, such as {weather: 0.5}");
    for (size_t i = 0; map && i < map->count; i++) {
        const struct node *name = map->entries[i].key;
        struct suggestion suggestion = {.word = name->text};
        size_t k = 0;
        for (; k < covariates->count && !text_same(covariates->items[k].name, name->text); k++)
            suggestion_offer(&suggestion, covariates->items[k].name);
        if (k == covariates->count)
            return fail_at(name, reading->error, "effects: unknown covariate '%.80s'%s", name->text,
                           k ? suggestion_hint(&suggestion).text
                             : "; there are no 'covariates' at the top level");
        if (map->entries[i].value->kind == NODE_NULL)
            return fail_at(name, reading->error, "effects: '%s' has no number", name->text);
        if (!key_read(&EFFECT, map->entries[i].value, *effects + k, reading))
            return false;
    }
    return true;
}

struct range covariate_range(const struct covariate *covariate)
{
    if (covariate->kind == COVARIATE_GAUSSIAN)
        return (struct range){-8 * covariate->sd, 8 * covariate->sd};
    struct numbers all = covariate->values.count ? covariate->values : covariate->series;
    struct range range = RANGE_EMPTY;
    for (size_t i = 0; i < all.count; i++)
        range = range_with(range, all.values[i]);
    return range;
}

bool covariates_have_few_states(const struct covariates *covariates)
{
    double states = 1;
    for (size_t k = 0; k < covariates->count; k++)
        states *= covariates->items[k].has_few_values ? (double)covariates->items[k].levels.count
                                                      : INFINITY;
    return states <= STATE_LIMIT;
}
