/* Shoppers go to the cheapest, and loyals to a seller of their own; both buy if the price is under
 * an exponential valuation. Choosers follow the logit choice, whose index the curve holds. */
#include "common/math/elementary.h"
#include "market/core/nature/nature.h"

enum kind {
    SHOPPERS,
    LOYALS,
    CHOOSERS,
    KIND_COUNT
};

struct point {
    double count; /* of ticks */
    double price;
    double means[KIND_COUNT];
    double mean;
};

static struct point point_at(const struct curve *curve, double price)
{
    const struct segments *segments = &curve->scenario->segments;
    double index = curve->index - curve->beta * (price - curve->price);
    double share = curve_share(curve, price);
    struct point point = {.price = price};
    point.means[SHOPPERS] =
        share > 0 ? segments->shoppers * share * lanes_exp(-price / segments->valuation) : 0;
    point.means[LOYALS] =
        segments->loyals / (curve->rivals + 1) * lanes_exp(-price / segments->loyal_valuation);
    point.means[CHOOSERS] = segments->choosers * family_logistic.link(index).mean;
    point.mean = point.means[SHOPPERS] + point.means[LOYALS] + point.means[CHOOSERS];
    return point;
}

static double mean(const struct curve *curve, double price)
{
    return curve->scenario->segments.buyers * point_at(curve, price).mean;
}

/* Payoffs in the search are for each buyer. */
static struct point visit(struct tick_search *search, double count)
{
    struct point point = point_at(search->curve, tick_price(search->curve->scenario->tick, count));
    point.count = count;
    if ((point.price - search->cost) * point.mean > search->payoff) {
        search->payoff = (point.price - search->cost) * point.mean;
        search->price = point.price;
    }
    return point;
}

/* The most that a price between two points can earn, on one side of the rival. Each kind's demand D
 * falls at a rate r of at most 1 / valuation, so its payoff bends down by at most D r (2 + r
 * margin). */
static double bound(const struct tick_search *search, const struct point *low,
                    const struct point *high)
{
    const struct segments *segments = &search->curve->scenario->segments;
    const double rates[] = {1 / segments->valuation, 1 / segments->loyal_valuation,
                            search->curve->beta};
    struct range margins = {low->price - search->cost, high->price - search->cost};
    double bend = 0;
    for (size_t kind = 0; kind < KIND_COUNT; kind++)
        bend += low->means[kind] * rates[kind] * (2 + rates[kind] * range_magnitude(margins));
    double width = high->price - low->price;
    return least(greatest(margins.low * low->mean, margins.high * high->mean) +
                     bend * width * width / 8,
                 margins.high * (margins.high > 0 ? low->mean : high->mean));
}

/* Branch and bound, since the sum of the three payoffs can have more than one peak. */
static void explore(struct tick_search *search, const struct point *low, const struct point *high)
{
    if (high->count - low->count < 2 || !(bound(search, low, high) > search->payoff))
        return;
    struct point middle = visit(search, floor((low->count + high->count) / 2));
    bool rises =
        (high->price - search->cost) * high->mean > (low->price - search->cost) * low->mean;
    explore(search, rises ? &middle : low, rises ? high : &middle);
    explore(search, rises ? low : &middle, rises ? &middle : high);
}

static double best_price(const struct curve *curve, double cost)
{
    struct tick tick = curve->scenario->tick;
    struct range counts = {tick_count(tick, curve->seat->prices.low),
                           tick_count(tick, curve->seat->prices.high)};
    double rival = tick_count(tick, curve->lowest);
    const struct range sides[] = {{counts.low, least(rival - 1, counts.high)},
                                  {greatest(rival + 1, counts.low), counts.high}};
    struct tick_search search = {curve, cost, curve->seat->prices.high, -INFINITY};
    if (range_holds(counts, rival))
        visit(&search, rival);
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        if (sides[i].low > sides[i].high)
            continue;
        struct point low = visit(&search, sides[i].low);
        struct point high = visit(&search, sides[i].high);
        explore(&search, &low, &high);
    }
    return search.price;
}

static const struct curve_shape SHAPE = {mean, best_price, false};

static void fill_curve(const struct model *model, size_t seat, const double *prices,
                       struct curve *curve)
{
    model_smooth_curve(model, seat, prices, curve);
    curve->shape = &SHAPE;
    curve_find_cheapest(curve, seat, prices);
}

/* With an exponential valuation, whoever buys gains its mean, at any price. */
static double surplus(const struct model *model, const double *prices)
{
    const struct scenario *scenario = model->nature->scenario;
    const struct segments *segments = &scenario->segments;
    double lowest = INFINITY;
    double loyals = 0;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        lowest = least(lowest, prices[i]);
        loyals += lanes_exp(-prices[i] / segments->loyal_valuation) / (double)scenario->seat_count;
    }
    return segments->buyers *
           (segments->shoppers * segments->valuation * lanes_exp(-lowest / segments->valuation) +
            segments->loyals * segments->loyal_valuation * loyals +
            segments->choosers * index_choice.surplus(scenario, model->nature->truths, prices));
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
        model_supply(shares[i], greatest(1 - total, 0) / unset);
    return true;
}

static bool resolve(struct scenario *scenario, struct error *error)
{
    struct segments *segments = &scenario->segments;
    model_supply(&segments->buyers, 10);
    model_supply(&segments->valuation,
                 greatest(range_at(scenario->seats[0].config.price, 0.5), 4 / KEY_HUGE));
    model_supply(&segments->loyal_valuation, segments->valuation);
    model_supply(&scenario->choice.outside_good, 0);
    model_supply(&scenario->choice.scale, greatest(segments->valuation / 4, 1 / KEY_HUGE));
    for (size_t i = 0; i < scenario->seat_count; i++)
        model_supply(&scenario->seats[i].quality, segments->valuation);
    return resolve_shares(scenario, error);
}

const struct market_model model_segments = {
    .name = "segments",
    .traits = {.has_lanes = true,
               .is_stationary = true,
               .is_scheduled = true,
               .has_quality = true,
               .shares_buyers = true,
               .favours_cheapest = true},
    .index = &index_choice,
    .applies = model_is_of_family,
    .resolve = resolve,
    .curve = fill_curve,
    .surplus = surplus,
};
