#include "market/core/scenario/seats.h"

#include "market/core/scenario/external_model.h"
#include "market/core/scenario/truths.h"
#include "seller/policies/policy.h"
#include "seller/policies/q_learning.h"

#include <math.h>

static bool index_names(const struct scenario *scenario, struct name_index *index,
                        struct error *error)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct seat *seat = &scenario->seats[i];
        size_t twin = name_index_find(index, seat->config.name);
        if (twin != NAME_ABSENT)
            return fail_at(node_near(seat->source, "name"), error,
                           "duplicate name '%s': the seller at line %d has it too",
                           seat->config.name, scenario->seats[twin].source->line);
        name_index_add(index, seat->config.name);
    }
    return true;
}

struct range seats_box_index_range(const struct scenario *scenario, size_t seat)
{
    const struct seller_config *config = &scenario->seats[seat].config;
    struct range index = {config->demand.intercept, config->demand.intercept};
    for (size_t j = 0; j < scenario->seat_count; j++)
        index = range_plus(index, range_times(knowledge_side(&config->knows, j == seat),
                                              scenario->seats[j].config.price));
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
    const struct family *family = seat->config.demand.family;
    struct knowledge *knows = &seat->knows;
    *knows = seat->config.knows;
    if (knows->is_nothing)
        return;
    double price_squares = 0;
    double theta_squares = 0;
    for (size_t j = 0; j < scenario->seat_count; j++) {
        price_squares += pow(scenario->seats[j].config.price.high, 2);
        theta_squares += pow(range_magnitude(knowledge_side(knows, j == own)), 2);
    }
    supply(&knows->b_p, sqrt(price_squares), 1e40);
    if (isfinite(family->peak_slope))
        supply(&knows->l_mu, family->peak_slope, 1e80);
    if (family->is_linear)
        supply(&knows->c_mu, 1, 1e80);
    if (!knowledge_has_box(knows, scenario->seat_count) || family->is_joint)
        return;
    struct range index = seats_box_index_range(scenario, own);
    struct range slopes = family_slopes(family, family->link(index.low), family->link(index.high));
    supply(&knows->b_theta, sqrt(theta_squares), 1e40);
    supply(&knows->c_mu, slopes.low, 1e80);
    supply(&knows->l_mu, slopes.high, 1e80);
}

static bool check_mean_is_bounded(const struct scenario *scenario, size_t own, struct error *error)
{
    const struct seat *seat = &scenario->seats[own];
    const struct family *family = seat->demand.family;
    bool has_own_mean = !(family->favours_cheapest && scenario->traits.has_quality);
    for (size_t stage = 0; has_own_mean && stage <= seat->changes.count; stage++) {
        struct truth truth = stage ? seat->changes.items[stage - 1].target : seat->truth;
        struct range index = {truth.level, truth.level};
        for (size_t j = 0; j < scenario->seat_count; j++)
            index = range_plus(index, range_scale(scenario->seats[j].config.price, truth.theta[j]));
        for (size_t k = 0; k < scenario->covariates.count; k++)
            index = range_plus(index, range_scale(covariate_range(&scenario->covariates.items[k]),
                                                  seat->effects[k]));
        if (family->link(index.high).mean > KEY_HUGE || family->link(index.low).mean < -KEY_HUGE)
            return fail_at(
                node_near(seat->source, stage ? "changes" : "demand"), error,
                "the mean demand of '%s' passes the limit of %g within the price ranges; "
                "its index runs from %g to %g",
                seat->config.name, KEY_HUGE, index.low, index.high);
    }
    return true;
}

static bool check_belief(const struct seat *seat, struct error *error)
{
    const struct family *believed = seat->believes.family;
    const struct node *place = node_near(seat->source, "believes");
    if (!believed)
        return true;
    if (!range_holds(believed->support, seat->demand.family->support.low) ||
        !range_holds(believed->support, seat->demand.family->support.high))
        return fail_at(
            place, error,
            "believes: a %s learner cannot serve %s demand, which takes values that it rules out",
            believed->name, seat->demand.family->name);
    return seat->config.knows.is_nothing ||
           demand_check(&seat->believes, seat->config.price, place, error);
}

static bool check_forced_prices(const struct seat *seat, struct error *error)
{
    for (size_t i = 0; i < seat->forced.count; i++) {
        double price = seat->forced.items[i].price;
        if (!isnan(price) && !range_holds(seat->config.price, price))
            return fail_at(node_near(seat->source, "forced")->entries[i].value, error,
                           "the forced price %.15g is outside the price range", price);
    }
    return true;
}

static bool resolve_timing(const struct timing *timing, struct seat *seat, struct error *error)
{
    if (seat->reprice.offset >= seat->reprice.every)
        return fail_at(node_near(node_near(seat->source, "reprice"), "offset"), error,
                       "offset: must be less than 'every', which is %lld",
                       (long long)seat->reprice.every);
    struct link link = seat->link = link_changed(PERFECT_LINK, &seat->link_config);
    bool ok = timing_check_link(timing, &link, seat->config.think, node_near(seat->source, "link"),
                                error);
    for (size_t i = 0; ok && i < seat->changes.link_count; i++) {
        link = link_changed(link, seat->changes.links[i].link);
        ok = timing_check_link(timing, &link, seat->config.think, seat->changes.links[i].place,
                               error);
    }
    return ok;
}

/* A model of the user's own has no use for an intercept, but a seller that is told more than
 * nothing has. */
static bool check_demand(const struct scenario *scenario, const struct seat *seat,
                         struct error *error)
{
    struct demand_config demand = seat->demand;
    if (external_model_of(scenario) && (seat->config.knows.is_nothing || seat->believes.family))
        demand.intercept = 0;
    if (external_model_of(scenario) && isnan(demand.intercept) && !demand.family->is_joint)
        return fail_at(
            node_near(seat->source, "knows"), error,
            "a seller that knows ranges for its parameters needs an intercept too, as in believes: "
            "{family: linear, intercept: 5}; or leave 'knows' out");
    return demand_check(&demand, seat->config.price, node_near(seat->source, "demand"), error);
}

/* The table is read here, once, so that the seller and the stored run hold its values. */
static bool check_policy(struct scenario *scenario, size_t own, struct error *error)
{
    struct seat *seat = &scenario->seats[own];
    struct seller_profile profile = scenario_profile(scenario, own);
    bool ok = policy_check_tick(&profile, error) &&
              (seat->command.count ||
               (policy_check(&profile, error) && q_table_load(&profile, &scenario->arena, error)));
    seat->config.policy = profile.config.policy;
    return ok;
}

static bool check_seat(struct scenario *scenario, size_t own, struct error *error)
{
    const struct seat *seat = &scenario->seats[own];
    if (!config_check(&seat->config, seat->source, error) || !check_demand(scenario, seat, error) ||
        !check_belief(seat, error) || !check_forced_prices(seat, error) ||
        !check_mean_is_bounded(scenario, own, error) ||
        !resolve_timing(&scenario->timing, &scenario->seats[own], error))
        return false;
    if (check_policy(scenario, own, error))
        return true;
    error_prefix(error, "the seller '%s': ", seat->config.name);
    node_locate(seat->source, error);
    return false;
}

bool seats_resolve(struct scenario *scenario, struct error *error)
{
    struct name_index names = {.arena = &scenario->arena};
    bool ok = index_names(scenario, &names, error);
    for (size_t i = 0; ok && i < scenario->seat_count; i++) {
        scenario->seats[i].prices = tick_narrow(scenario->tick, scenario->seats[i].config.price);
        derive_constants(scenario, i);
        ok = truths_resolve(scenario, i, &names, error) && check_seat(scenario, i, error);
    }
    return ok;
}

bool deviation_resolve(struct scenario *scenario, struct error *error)
{
    struct deviation *deviation = &scenario->deviation;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct seat *seat = &scenario->seats[i];
        for (size_t k = 0; k < seat->forced.count; k++) {
            const struct forcing *forcing = &seat->forced.items[k];
            const struct node *place = node_near(seat->source, "forced")->entries[k].value;
            if (forcing->watch < 0)
                continue;
            if (deviation->forcing)
                return fail_at(place, error,
                               "a run ends with one deviation, and '%s' has one already",
                               scenario->names.items[deviation->seat]);
            if (forcing->at == WHEN_SETTLED && scenario->stop_when_settled < 0)
                return fail_at(place, error,
                               "at: settled needs a measure of that at the top level, such as "
                               "stop_when_settled: 100000");
            if (forcing->at != WHEN_SETTLED &&
                (forcing->at < 2 || forcing->at + forcing->watch > scenario->rounds))
                return fail_at(
                    place, error,
                    "to be watched for %lld rounds, a deviation must come from round 2 to %lld",
                    (long long)forcing->watch, (long long)(scenario->rounds - forcing->watch));
            *deviation = (struct deviation){forcing, i};
        }
    }
    return true;
}

const char *seats_outside_box(const struct scenario *scenario, size_t own, struct arena *arena)
{
    const struct seat *seat = &scenario->seats[own];
    for (size_t j = 0;
         knowledge_has_box(&seat->knows, scenario->seat_count) && j < scenario->seat_count; j++) {
        struct range side = j == own ? seat->knows.beta : seat->knows.gamma;
        double truth = j == own ? -seat->truth.theta[own] : seat->truth.theta[j];
        if (!range_holds(side, truth))
            return arena_format(
                arena, "%s%s is %g, outside [%g, %g]", j == own ? "beta" : "gamma for ",
                j == own ? "" : scenario->names.items[j], truth, side.low, side.high);
    }
    return NULL;
}
