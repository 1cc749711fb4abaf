#include "market/scenario/seats.h"

#include "common/base/name_index.h"
#include "common/base/text.h"
#include "seller/policy/policy.h"

#include <math.h>

static const struct key GAMMA = {.name = "gamma", .type = &key_number, ANY_NUMBER};

static bool index_names(const struct scenario *scenario, struct name_index *index,
                        struct error *error)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct seat *seat = &scenario->seats[i];
        size_t twin = name_index_find(index, seat->terms.name);
        if (twin != NAME_ABSENT)
            return fail_at(node_near(seat->source, "name"), error,
                           "duplicate name '%s': the seller at line %d has it too",
                           seat->terms.name, scenario->seats[twin].source->line);
        name_index_add(index, seat->terms.name);
    }
    return true;
}

/* A name from before `count` stands for all of its sellers that have no gamma of their own. */
static bool set_group_gamma(const struct scenario *scenario, size_t own, const struct node *name,
                            double gamma, struct error *error)
{
    struct suggestion suggestion = {.word = name->text};
    bool found = false;
    for (size_t j = 0; j < scenario->seat_count; j++) {
        bool is_member = text_same(scenario->seats[j].group, name->text);
        if (is_member && isnan(scenario->seats[own].theta[j]))
            scenario->seats[own].theta[j] = gamma;
        found = found || is_member;
    }
    for (size_t j = 0; !found && j < scenario->seat_count; j++) {
        if (j != own || scenario->seat_count == 1)
            suggestion_offer(&suggestion, scenario->seats[j].terms.name);
    }
    if (!found) {
        (void)fail_unknown(error, "rival", &suggestion);
        node_locate(name, error);
    }
    return found;
}

static bool read_gamma_map(struct scenario *scenario, size_t own, const struct name_index *names,
                           const struct key_reading *reading)
{
    struct seat *seat = &scenario->seats[own];
    const struct node *shared =
        node_get(node_get(node_get(scenario->root, "defaults"), "demand"), "gamma");
    for (size_t i = 0; i < seat->gamma->count; i++) {
        const struct node_entry *entry = &seat->gamma->entries[i];
        size_t rival = name_index_find(names, entry->key->text);
        double gamma = 0;
        if (entry->value->kind == NODE_NULL)
            return fail_at(entry->key, reading->error,
                           "gamma: '%.80s' has no number; write decimals with a point",
                           entry->key->text);
        if (!key_read(&GAMMA, entry->value, &gamma, reading))
            return false;
        if (rival == own && seat->gamma != shared && text_same(seat->group, seat->terms.name))
            return fail_at(entry->key, reading->error,
                           "gamma: '%s' is no rival of itself; its own price's effect is beta",
                           seat->terms.name);
        if (rival != NAME_ABSENT)
            seat->theta[rival] = gamma;
        else if (!set_group_gamma(scenario, own, entry->key, gamma, reading->error))
            return false;
    }
    return true;
}

/* Also rewrites `gamma` in one standard form, so that the saved copy needs no groups. */
static bool resolve_theta(struct scenario *scenario, size_t own, const struct name_index *names,
                          struct error *error)
{
    struct arena *arena = &scenario->arena;
    struct key_reading reading = {arena, error};
    struct seat *seat = &scenario->seats[own];
    bool by_name = seat->gamma->kind == NODE_MAP;
    double common = 0;
    seat->theta = arena_doubles(arena, scenario->seat_count);
    for (size_t j = 0; j < scenario->seat_count; j++)
        seat->theta[j] = NAN;
    if (by_name ? !read_gamma_map(scenario, own, names, &reading)
                : !key_read(&GAMMA, seat->gamma, &common, &reading))
        return false;
    struct node *standard =
        by_name ? node_new(arena, NODE_MAP, seat->gamma) : node_number(arena, common);
    for (size_t j = 0; j < scenario->seat_count; j++) {
        if (isnan(seat->theta[j]))
            seat->theta[j] = common;
        else if (j != own)
            node_put(arena, standard, scenario->names.items[j], node_number(arena, seat->theta[j]));
    }
    seat->theta[own] = -seat->beta;
    seat->gamma = standard;
    return true;
}

struct range seats_box_index_range(const struct scenario *scenario, size_t seat)
{
    const struct seller_terms *terms = &scenario->seats[seat].terms;
    struct range index = {terms->demand.intercept, terms->demand.intercept};
    for (size_t j = 0; j < scenario->seat_count; j++)
        index = range_plus(index, range_times(knowledge_side(&terms->knows, j == seat),
                                              scenario->seats[j].terms.price));
    return index;
}

/* A constant that the user typed stays. The others are kept where the radius cannot overflow. */
static void supply(double *constant, double value, double limit)
{
    if (isnan(*constant))
        *constant = range_clamp((struct range){1 / limit, limit}, value);
}

static void derive_constants(struct scenario *scenario, size_t own)
{
    struct seat *seat = &scenario->seats[own];
    const struct family *family = seat->terms.demand.family;
    struct knowledge *knows = &seat->knows;
    *knows = seat->terms.knows;
    double price_squares = 0;
    double theta_squares = 0;
    for (size_t j = 0; j < scenario->seat_count; j++) {
        price_squares += pow(scenario->seats[j].terms.price.high, 2);
        theta_squares += pow(range_magnitude(knowledge_side(knows, j == own)), 2);
    }
    supply(&knows->b_p, sqrt(price_squares), 1e40);
    if (isfinite(family->peak_slope))
        supply(&knows->l_mu, family->peak_slope, 1e80);
    if (family->is_linear)
        supply(&knows->c_mu, 1, 1e80);
    if (!knowledge_has_box(knows, scenario->seat_count))
        return;
    struct range index = seats_box_index_range(scenario, own);
    struct range slopes = family_slopes(family, family->link(index.low), family->link(index.high));
    supply(&knows->b_theta, sqrt(theta_squares), 1e40);
    supply(&knows->c_mu, slopes.low, 1e80);
    supply(&knows->l_mu, slopes.high, 1e80);
}

static bool check_seat(const struct scenario *scenario, size_t own, struct error *error)
{
    const struct seat *seat = &scenario->seats[own];
    if (!terms_check(&seat->terms, seat->source, error) ||
        !timing_check_seat(&scenario->timing, &seat->link, &seat->reprice, seat->terms.think,
                           seat->source, error))
        return false;
    struct range index = scenario_index_range(scenario, own, true);
    const struct family *family = seat->terms.demand.family;
    if (family->link(index.high).mean > KEY_HUGE || family->link(index.low).mean < -KEY_HUGE)
        return fail_at(node_near(seat->source, "demand"), error,
                       "the mean demand of '%s' passes the limit of %g within the price ranges; "
                       "its index runs from %g to %g",
                       seat->terms.name, KEY_HUGE, index.low, index.high);
    struct seller_profile profile = scenario_profile(scenario, own);
    if (seat->command.count || seat->terms.policy.policy->check(&profile, error))
        return true;
    error_prefix(error, "the seller '%s': ", seat->terms.name);
    node_locate(seat->source, error);
    return false;
}

bool seats_resolve(struct scenario *scenario, struct error *error)
{
    struct name_index names = {0};
    bool ok = index_names(scenario, &names, error);
    for (size_t i = 0; ok && i < scenario->seat_count; i++) {
        derive_constants(scenario, i);
        ok = resolve_theta(scenario, i, &names, error) && check_seat(scenario, i, error);
    }
    name_index_free(&names);
    return ok;
}
