#include "market/core/scenario/buyers.h"

static void supply(double *value, double fallback)
{
    *value = isnan(*value) ? fallback : *value;
}

static bool find_joint_family(struct scenario *scenario, struct error *error)
{
    const struct family *first = scenario->seats[0].demand.family;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct family *family = scenario->seats[i].demand.family;
        if (family != first && (family->is_joint || first->is_joint))
            return fail_at(node_near(scenario->seats[i].source, "demand"), error,
                           "either every seller has the family %s, or none has",
                           (first->is_joint ? first : family)->name);
    }
    scenario->joint = first->is_joint ? first : NULL;
    if (first->favours_cheapest && scenario->tick.size == 0)
        return fail_at(node_near(scenario->seats[0].source, "demand"), error,
                       "in the family %s no price is best, since a smaller undercut always pays "
                       "more; add a tick at the top level, such as tick: 0.01",
                       first->name);
    return true;
}

/* Kinds that are given no share divide what the others leave. */
static bool resolve_shares(struct scenario *scenario, struct error *error)
{
    struct segments *segments = &scenario->segments;
    double *shares[] = {&segments->shoppers, &segments->loyals, &segments->choosers};
    double total = 0;
    double unset = 0;
    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        total += isnan(*shares[i]) ? 0 : *shares[i];
        unset += isnan(*shares[i]);
    }
    if (total > 1.001 || (unset == 0 && total < 0.999))
        return fail_at(node_near(scenario->root, "segments"), error,
                       "the shares of shoppers, loyals and choosers add up to %g, and not to 1",
                       total);
    for (size_t i = 0; unset > 0 && i < COUNT_OF(shares); i++)
        supply(shares[i], greatest(1 - total, 0) / unset);
    return true;
}

static bool resolve_segments(struct scenario *scenario, struct error *error)
{
    struct segments *segments = &scenario->segments;
    supply(&segments->buyers, 10);
    supply(&segments->valuation,
           greatest(range_at(scenario->seats[0].terms.price, 0.5), 4 / KEY_HUGE));
    supply(&segments->loyal_valuation, segments->valuation);
    supply(&scenario->choice.scale, greatest(segments->valuation / 4, 1 / KEY_HUGE));
    for (size_t i = 0; i < scenario->seat_count; i++)
        supply(&scenario->seats[i].quality, segments->valuation);
    return resolve_shares(scenario, error);
}

static bool resolve_seasons(struct scenario *scenario, struct error *error)
{
    struct seasons *seasons = &scenario->seasons;
    const struct node *place = node_near(scenario->root, "seasons");
    if (!seasons_exist(seasons) && !isnan(seasons->rise))
        return fail_at(place, error, "'seasons' needs the key 'length'");
    for (const struct seat *seat = scenario->seats; seat < scenario->seats + scenario->seat_count;
         seat++) {
        const struct family *family = seat->demand.family;
        if (seat_has_stock(seat) && !seasons_exist(seasons))
            return fail_at(node_near(seat->source, "stock"), error,
                           "stock is for one season; add those at the top level, such as seasons: "
                           "{length: 100}");
        if (seasons->rise > 0 && isfinite(family->support.high))
            return fail_at(place, error,
                           "rise: %s demand cannot pass 1, and so cannot rise by a share",
                           family->name);
    }
    if (seasons_exist(seasons))
        supply(&seasons->rise, 0);
    return true;
}

bool buyers_resolve(struct scenario *scenario, struct error *error)
{
    if (!find_joint_family(scenario, error) || !resolve_seasons(scenario, error))
        return false;
    bool has_segments = scenario->joint == &family_segments;
    const struct node *segments = node_get(scenario->root, "segments");
    if (!has_segments && segments && segments->count > 0)
        return fail_at(segments, error, "'segments' is set, but no seller has the family segments");
    if (has_segments && !resolve_segments(scenario, error))
        return false;
    struct choice *choice = &scenario->choice;
    if (scenario_has_choosers(scenario)) {
        supply(&choice->outside, 0);
        supply(&choice->scale, 1);
    } else if (!isnan(choice->outside) || !isnan(choice->scale)) {
        return fail_at(node_near(scenario->root, "choice"), error,
                       "'choice' is set, but no seller has the family choice or segments");
    }
    return true;
}
