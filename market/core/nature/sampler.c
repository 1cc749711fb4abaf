/* Laned. */
#include "market/core/nature/sampler.h"

#include "common/math/vector.h"
#include "market/core/nature/numerical.h"

static void open_sampler(struct sampler *sampler, const struct scenario *scenario,
                         const struct seed *seeds, struct arena *arena)
{
    size_t n = scenario->seat_count;
    sampler->streams = arena_new(arena, n, sizeof *sampler->streams);
    sampler->shock = (real *)arena_lanes(arena, n, LANES);
    sampler->means = (real *)arena_lanes(arena, n, LANES);
    sampler->lane_prices = arena_doubles(arena, 4 * n);
    sampler->memo = memo_new(scenario, arena);
    for (size_t i = 0; i < n; i++) {
        bool is_normal = scenario->mixing || scenario->seats[i].demand.family->is_linear;
        sampler->streams[i] = (struct random_stream){
            seeds, LANES, is_normal ? RANDOM_NORMAL : RANDOM_UNIFORM, RANDOM_DEMAND, .strand = i};
        random_stream_open(&sampler->streams[i], arena);
    }
}

/* Correlated shocks are mixed from normal draws, and then made uniform again: a Gaussian copula. */
static void correlate(const struct scenario *scenario, real *values)
{
    size_t n = scenario->seat_count;
    for (size_t i = n; i-- > 0;) {
        values[i] = vector_weigh(i + 1, scenario->mixing + i * n, values);
        if (!scenario->seats[i].demand.family->is_linear)
            values[i] = lanes_least(family_link(&family_probit, values[i]).mean, 1 - 0x1p-53);
    }
}

static void respond_by_curves(const struct nature *nature, const double *prices, double *means,
                              double *best_responses, double *best_payoffs)
{
    for (size_t i = 0; i < nature->scenario->seat_count; i++) {
        struct curve curve = nature_curve(nature, i, prices);
        double cost = curve.seat->config.cost;
        means[i] = curve_mean(&curve, prices[i]);
        best_responses[i] = curve.is_rationed ? NAN : curve.shape->best_price(&curve, cost);
        best_payoffs[i] = curve.is_rationed ? 0 : curve_payoff(&curve, cost, best_responses[i]);
    }
}

/* `work` has room for four vectors. */
static void expect_in_lane(const struct nature *nature, const struct expectations *expected,
                           size_t lane, double *work)
{
    size_t n = nature->scenario->seat_count;
    lane_take(n, work, expected->prices, LANES, lane);
    (nature->numerical ? numerical_respond : respond_by_curves)(nature, work, work + n,
                                                                work + 2 * n, work + 3 * n);
    lane_put(n, expected->means, work + n, LANES, lane);
    lane_put(n, expected->best_responses, work + 2 * n, LANES, lane);
    lane_put(n, expected->best_payoffs, work + 3 * n, LANES, lane);
    if (nature->surplus)
        expected->surplus[lane] = nature_surplus(nature, work);
}

/* The same in all lanes at once, for smooth curves without a tick. */
UNROLLABLE void expect(const struct nature *nature, const struct expectations *expected)
{
    const struct index_model *model = nature->index->versions[VERSION_OF_WIDTH(LANES)];
    const real *prices = (const real *)expected->prices;
    for (size_t i = 0; i < nature->scenario->seat_count; i++) {
        const struct seat *seat = &nature->scenario->seats[i];
        double beta = -nature->truths[i].theta[i];
        real index = model->index(nature->scenario, nature->truths, i, prices);
        real at_cost = index + beta * (prices[i] - seat->config.cost);
        real markup = family_laned(seat->demand.family)->best_markup(at_cost) / beta;
        real response = lanes_clamp(seat->config.price, seat->config.cost + markup);
        ((real *)expected->means)[i] = family_link(seat->demand.family, index).mean;
        ((real *)expected->best_responses)[i] = response;
        ((real *)expected->best_payoffs)[i] =
            (response - seat->config.cost) *
            family_link(seat->demand.family, index - beta * (response - prices[i])).mean;
    }
    if (nature->surplus)
        *(real *)expected->surplus = model->surplus(nature->scenario, nature->truths, prices);
}

UNROLLABLE void draw(const struct seat *seat, size_t i, const struct sampler *sampler,
                     struct round_record *record)
{
    real price = ((const real *)record->prices)[i];
    real shock = sampler->shock[i];
    if (seat->noise == NOISE_UNIFORM && seat->demand.family->is_linear)
        shock = sqrt(12) * (family_link(&family_probit, shock).mean - 0.5);
    real demand = family_laned(seat->demand.family)
                      ->draw(sampler->means[i], demand_spread(&seat->demand, price), shock);
    real regret =
        ((const real *)record->best_payoffs)[i] - (price - seat->config.cost) * sampler->means[i];
    ((real *)record->demands)[i] = demand + 0.0; /* turns -0 into 0, as the journal would */
    ((real *)record->regrets)[i] = lanes_greatest(regret, 0) * (record->round > 0 ? 1.0 : 0.0);
}

static void sell(const struct nature *nature, struct sampler *sampler, struct round_record *record)
{
    const struct scenario *scenario = nature->scenario;
    bool is_noisy = !scenario->seats[0].demand.family->is_noiseless;
    for (size_t i = 0; is_noisy && i < scenario->seat_count; i++)
        sampler->shock[i] = *(const real *)random_stream_at(&sampler->streams[i], record->round);
    if (scenario->mixing)
        correlate(scenario, sampler->shock);
    real surplus = splat(0);
    struct expectations expected = {record->prices,         (double *)sampler->means,
                                    record->best_responses, record->best_payoffs,
                                    (double *)&surplus,     nature->state_key};
    unsigned missing =
        sampler->memo ? memo_recall(sampler->memo, &expected, LANES) : (1U << LANES) - 1;
    if (scenario->tick.size > 0 || !scenario->traits.is_smooth || !scenario->traits.has_lanes) {
        FOR_LANES (lane, missing)
            expect_in_lane(nature, &expected, lane, sampler->lane_prices);
    } else if (missing) {
        expect(nature, &expected);
    }
    if (sampler->memo && missing)
        memo_keep(sampler->memo, &expected, LANES, missing);
    if (nature->surplus)
        memcpy(nature->surplus, &surplus, sizeof surplus);
    for (size_t i = 0; i < scenario->seat_count; i++)
        draw(&scenario->seats[i], i, sampler, record);
    if (LANES == 1 && !scenario->traits.has_lanes)
        nature_draw(nature, record->prices, expected.means, record->demands);
}

const struct sampling LANED(sampling) = {open_sampler, sell};
