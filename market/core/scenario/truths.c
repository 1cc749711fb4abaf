#include "market/core/scenario/truths.h"

#include "common/base/text.h"
#include "common/math/vector.h"
#include "market/core/scenario/external_model.h"

static const struct key GAMMA = {.name = "gamma", .type = &key_number, ANY_NUMBER};

struct resolving {
    struct scenario *scenario;
    size_t own;
    const struct name_index *names;
    struct key_reading reading;
    double *given; /* by seat: the gamma that the map being read gives it, or NaN */
};

/* A name from before `count` stands for all of its sellers that have no gamma of their own. */
static bool give_to_group(struct resolving *work, const struct node *name, double gamma)
{
    const struct scenario *scenario = work->scenario;
    bool found = false;
    for (size_t j = 0; j < scenario->seat_count; j++) {
        bool is_member = text_same(scenario->seats[j].group, name->text);
        if (is_member && isnan(work->given[j]))
            work->given[j] = gamma;
        found = found || is_member;
    }
    if (found)
        return true;
    struct suggestion suggestion = {.word = name->text};
    for (size_t j = 0; j < scenario->seat_count; j++) {
        if (j != work->own || scenario->seat_count == 1)
            suggestion_offer(&suggestion, scenario->names.items[j]);
    }
    (void)fail_unknown(work->reading.error, "rival", &suggestion);
    node_locate(name, work->reading.error);
    return false;
}

/* A map that several sellers share, through `defaults` or `count`, may name the seller itself. */
static bool read_gamma_map(struct resolving *work, const struct node *map)
{
    const struct seat *seat = &work->scenario->seats[work->own];
    const struct node *defaults = node_get(work->scenario->root, "defaults");
    bool is_shared = map != seat->gamma || map == node_get(node_get(defaults, "demand"), "gamma") ||
                     !text_same(seat->group, seat->config.name);
    for (size_t i = 0; i < map->count; i++) {
        const struct node_entry *entry = &map->entries[i];
        size_t rival = name_index_find(work->names, entry->key->text);
        double gamma = 0;
        if (entry->value->kind == NODE_NULL)
            return fail_at(entry->key, work->reading.error,
                           "gamma: '%.80s' has no number; write decimals with a point",
                           entry->key->text);
        if (!key_read(&GAMMA, entry->value, &gamma, &work->reading))
            return false;
        if (rival == work->own && !is_shared)
            return fail_at(entry->key, work->reading.error,
                           "gamma: '%s' is no rival of itself; its own price's effect is beta",
                           seat->config.name);
        if (rival != NAME_ABSENT)
            work->given[rival] = gamma;
        else if (!give_to_group(work, entry->key, gamma))
            return false;
    }
    return true;
}

/* Sets the entries of theta that `*gamma` speaks of, if there is one. */
static bool apply_gamma(struct resolving *work, const struct node **gamma, double *theta)
{
    struct arena *arena = work->reading.arena;
    size_t n = work->scenario->seat_count;
    if (!*gamma)
        return true;
    bool by_name = (*gamma)->kind == NODE_MAP;
    double common = NAN;
    if (!by_name && !key_read(&GAMMA, *gamma, &common, &work->reading))
        return false;
    for (size_t j = 0; j < n; j++)
        work->given[j] = common;
    if (by_name && !read_gamma_map(work, *gamma))
        return false;
    struct node *standard =
        by_name ? node_new(arena, NODE_MAP, *gamma) : node_number(arena, common);
    for (size_t j = 0; j < n; j++) {
        if (j == work->own || isnan(work->given[j]))
            continue;
        theta[j] = work->given[j];
        if (by_name)
            node_put(arena, standard, work->scenario->names.items[j], node_number(arena, theta[j]));
    }
    *gamma = standard;
    return true;
}

/* Takes a change, or the demand itself as the change that everything starts with. */
static bool apply(struct resolving *work, struct change *change, struct truth before,
                  const struct node *place)
{
    const struct scenario *scenario = work->scenario;
    const struct family *family = scenario->seats[work->own].demand.family;
    bool has_index_keys = !isnan(change->intercept) || !isnan(change->beta) || change->gamma;
    bool has_quality = scenario->traits.has_quality;
    if (has_quality && has_index_keys)
        return fail_at(place, work->reading.error,
                       "%s demand has a quality, and no intercept, beta or gamma; a learner's "
                       "own family and intercept go under 'believes'",
                       family->name);
    if (!has_quality && !isnan(change->quality))
        return fail_at(place, work->reading.error,
                       "quality: only the families choice and segments have one");
    if (family->is_joint && change->gamma)
        return fail_at(place, work->reading.error,
                       "gamma: in the family cheapest a rival's price only decides who sells");
    if (change->beta < 0 || (!family->is_joint && change->beta == 0))
        return fail_at(node_near(place, "beta"), work->reading.error, "beta: must be %s 0, not %g",
                       family->is_joint ? "at least" : "above", change->beta);
    double level = has_quality ? change->quality : change->intercept;
    change->target = (struct truth){isnan(level) ? before.level : level,
                                    arena_doubles(work->reading.arena, scenario->seat_count)};
    vector_copy(scenario->seat_count, change->target.theta, before.theta);
    if (!isnan(change->beta))
        change->target.theta[work->own] = -change->beta;
    return apply_gamma(work, &change->gamma, change->target.theta);
}

bool truths_resolve(struct scenario *scenario, size_t own, const struct name_index *names,
                    struct error *error)
{
    struct arena *arena = &scenario->arena;
    struct seat *seat = &scenario->seats[own];
    struct resolving work = {
        scenario, own, names, {arena, error}, arena_doubles(arena, scenario->seat_count)};
    const struct node *demand = node_near(seat->source, "demand");
    struct change start = {.intercept = seat->demand.intercept,
                           .quality = seat->quality,
                           .beta = seat->beta,
                           .gamma = seat->gamma};
    if (!isnan(seat->gamma_total) && seat->gamma)
        return fail_at(node_near(demand, "gamma_total"), error,
                       "'gamma' and 'gamma_total' both give the rivals' effect; take one out, as "
                       "with gamma: null");
    if (!isnan(seat->gamma_total))
        start.gamma =
            node_number(arena, seat->gamma_total / greatest((double)scenario->seat_count - 1, 1));
    bool is_needed = !external_model_of(scenario);
    struct truth nothing = {is_needed ? NAN : 0, work.given};
    nothing.theta[own] = scenario->traits.has_quality ? -1 / scenario->choice.scale
                         : is_needed                  ? NAN
                                                      : 0;
    if (!apply(&work, &start, nothing, demand))
        return false;
    seat->gamma = seat->gamma ? start.gamma : NULL;
    seat->truth = start.target;
    if (isnan(seat->truth.level) || isnan(seat->truth.theta[own]))
        return fail_at(demand, error, "'demand' needs the key '%s'",
                       scenario->traits.has_quality ? "quality"
                       : isnan(seat->beta)          ? "beta"
                                                    : "intercept");
    for (size_t i = 0; i < seat->changes.count; i++) {
        struct truth before = i ? seat->changes.items[i - 1].target : seat->truth;
        if (!apply(&work, &seat->changes.items[i], before, seat->changes.items[i].place))
            return false;
    }
    return covariates_read_effects(&scenario->covariates, seat->effects_map, &seat->effects,
                                   &work.reading);
}
