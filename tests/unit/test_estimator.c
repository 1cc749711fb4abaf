/* The estimate at the default tolerance, along whole runs in random markets, against the exact one
 * from a plain Newton's method written here. */
#include "tests/unit/support.h"

#include "market/drivers/direct/direct.h"
#include "seller/learning/estimator/estimator.h"
#include "seller/policies/pml_glucb.h"

enum {
    MOST = 5,
    LONGEST = 30000
};

static const double TOLERANCE = 0.01;

/* What the first seller of a run has seen. */
static struct observed {
    const struct seller_config *config;
    size_t n;
    size_t count;
    double prices[LONGEST + 1][MOST];
    double demands[LONGEST + 1];
    double centre[MOST];
    double precision[MOST];
    double hessian[MOST][MOST]; /* at the last point expanded */
} seen;

static void solve(double system[MOST][MOST + 1], double *x)
{
    for (size_t pivot = 0; pivot < seen.n; pivot++) {
        for (size_t row = 0; row < seen.n; row++) {
            double ratio = system[row][pivot] / system[pivot][pivot];
            for (size_t column = 0; row != pivot && column <= seen.n; column++)
                system[row][column] -= ratio * system[pivot][column];
        }
    }
    for (size_t j = 0; j < seen.n; j++)
        x[j] = system[j][seen.n] / system[j][j];
}

static void newton_step(double *theta)
{
    double system[MOST][MOST + 1] = {{0}};
    for (size_t j = 0; j < seen.n; j++) {
        system[j][j] = seen.precision[j];
        system[j][seen.n] = seen.precision[j] * (seen.centre[j] - theta[j]);
    }
    for (size_t t = 0; t < seen.count; t++) {
        double index = seen.config->demand.intercept;
        for (size_t j = 0; j < seen.n; j++)
            index += theta[j] * seen.prices[t][j];
        struct link_value link = seen.config->demand.family->link(index);
        for (size_t j = 0; j < seen.n; j++) {
            system[j][seen.n] += (seen.demands[t] - link.mean) * seen.prices[t][j];
            for (size_t k = 0; k < seen.n; k++)
                system[j][k] += link.slope * seen.prices[t][j] * seen.prices[t][k];
        }
    }
    double step[MOST] = {0};
    for (size_t j = 0; j < seen.n; j++)
        memcpy(seen.hessian[j], system[j], sizeof seen.hessian[j]);
    solve(system, step);
    for (size_t j = 0; j < seen.n; j++)
        theta[j] += step[j];
}

static double standard_errors_between(const double *a, const double *b)
{
    double form = 0;
    for (size_t j = 0; j < seen.n; j++) {
        for (size_t k = 0; k < seen.n; k++)
            form += (a[j] - b[j]) * seen.hessian[j][k] * (a[k] - b[k]);
    }
    return sqrt(fabs(form) / config_dispersion(seen.config));
}

static void start_watching(const struct seller_profile *seller)
{
    seen.config = &seller->config;
    seen.n = seller->sellers.count;

    seen.count = 0;
    bool is_printed = seller->config.policy.policy == &policy_pml_glucb;
    for (size_t j = 0; j < seen.n; j++) {
        struct range side = knowledge_side(&seller->config.knows, j == 0);
        seen.centre[j] = is_printed ? 0 : (side.low + side.high) / 2;
        seen.precision[j] = is_printed
                                ? pml_glucb_lambda(&seller->config)
                                : 4 * config_dispersion(seen.config) / pow(side.high - side.low, 2);
    }
}

/* At the nearest point of a box, no coordinate is pulled in a direction that it could move. H at
 * the learner's anchor differs a little from the exact one, which the slack allows for. */
static void check_box_projection(const struct decision *decision)
{
    double gap = standard_errors_between(decision->theta, decision->theta_hat);
    for (size_t j = 0; j < seen.n; j++) {
        struct range side = knowledge_side(&seen.config->knows, j == 0);
        double pull = 0;
        for (size_t k = 0; k < seen.n; k++)
            pull += seen.hessian[j][k] * (decision->theta_hat[k] - decision->theta[k]);
        pull /= sqrt(seen.hessian[j][j] * config_dispersion(seen.config));
        assert_true(range_holds(side, decision->theta[j]));
        if (decision->theta[j] != (pull > 0 ? side.high : side.low))
            assert_close(pull, 0, 1e-6 + (seen.config->demand.family->is_linear ? 0 : 0.25 * gap));
    }
}

struct findings {
    double worst_estimate;
    double worst_projection;
    int projections;
};

static double check_estimate(const double *theta_hat)
{
    double theta[MOST] = {0};
    memcpy(theta, theta_hat, seen.n * sizeof *theta);
    for (int i = 0; i < 4; i++)
        newton_step(theta);
    double error = standard_errors_between(theta, theta_hat);
    assert_close(error, 0, TOLERANCE);
    return error;
}

static void check_round(const struct decision *decision, struct learner *exact,
                        struct findings *found)
{
    found->worst_estimate = fmax(found->worst_estimate, check_estimate(decision->theta_hat));
    if (decision->theta == decision->theta_hat)
        return;
    found->projections++;
    if (exact->policy != &policy_pml_glucb) {
        check_box_projection(decision);
        return;
    }
    exact->policy->update(exact->states[0]);
    double error = standard_errors_between(learner_decide(exact, &(struct context){0})->theta,
                                           decision->theta);
    assert_close(error, 0, TOLERANCE);
    found->worst_projection = fmax(found->worst_projection, error);
}

static void draw_market(struct scenario *scenario, struct scenario *twin, const char *family,
                        const char *policy, const char *knows, int rounds)
{
    int n = 1 + (int)draw_index(MOST);
    double beta = draw(0.8, 2);
    double gamma = draw(0, 0.6 * beta / n);
    double intercept = strcmp(family, "linear") == 0 ? draw(5, 8) : draw(0.5, 2.5);
    int seed = (int)draw(0, 1e6);
    for (int i = 0; i < 2; i++)
        load_scenario(i ? twin : scenario,
                      "{rounds: %d, seed: %d, sellers: [{name: s, count: %d, price: [0.5, 2.5], "
                      "demand: {family: %s, intercept: %g, beta: %g, gamma: %g}, policy: {%s%s}, "
                      "knows: {beta: [0.7, 2.1], gamma: [0, %g]%s}}]}",
                      rounds, seed, n, family, intercept, beta, gamma, policy,
                      i ? ", tolerance: 0" : "", 1.2 / n, knows);
}

static void play_and_check(const char *family, const char *policy, const char *knows, int rounds,
                           struct findings *found)
{
    struct scenario scenario;
    struct scenario twin;
    draw_market(&scenario, &twin, family, policy, knows, rounds);
    struct direct direct;
    direct_init(&direct, &scenario, &scenario.seed, 1, NULL);
    struct seller_profile exact_profile = scenario_profile(&twin, 0);
    struct learner exact;
    learner_start(&exact, &exact_profile, 1);
    start_watching(&exact_profile);
    for (int round = 0; round <= rounds; round++) {
        if (round > 0 && draw(0, round) < 60)
            check_round(learner_decide(&direct.learners[0], &(struct context){.round = round}),
                        &exact, found);
        assert_true(direct_step(&direct));
        struct observation observation = game_observation(&direct.game, 0);
        learner_observe(&exact, &observation, true);
        memcpy(seen.prices[round], observation.prices, seen.n * sizeof(double));
        seen.demands[seen.count++] = *observation.demand;
    }
    direct_free(&direct);
    learner_stop(&exact);
    scenario_free(&scenario);
    scenario_free(&twin);
}

static struct findings check_every_family(const char *policy, const char *knows, int longest)
{
    struct findings found = {0};
    for (const struct family *const *family = FAMILIES; *family; family++) {
        for (int trial = 0; trial < 5; trial++)
            play_and_check((*family)->name, policy, knows, trial == 0 ? longest : 1500, &found);
    }
    print_message("worst error in standard errors: estimate %.2g, projection %.2g\n",
                  found.worst_estimate, found.worst_projection);
    return found;
}

static void tuned_stays_within_tolerance(void **state)
{
    assert_true(check_every_family("name: pml-glucb-tuned", "", LONGEST).projections > 100);
}

static void printed_stays_within_tolerance(void **state)
{
    check_every_family("name: pml-glucb", "", LONGEST);
}

/* A small radius keeps prices moving, and a ball that excludes the truth keeps it projecting. */
static void printed_projection_stays_within_tolerance(void **state)
{
    struct findings found = check_every_family("name: pml-glucb, lambda: 1, radius_scale: 0.01",
                                               ", b_theta: 0.75, c_mu: 0.1, l_mu: 0.5", 5000);
    assert_true(found.projections > 1000);
}

/* Two early rounds with the prices far apart, which go to the cheaper seller, and then a cycle in
 * which they are all but equal. Only the faint penalty stops theta from running off. */
static void a_price_cycle_seldom_has_the_history_read(void **state)
{
    struct arena arena = {0};
    struct seller_config config = {
        .demand = {.family = &family_probit, .intercept = 1.2, .dispersion = 1}};
    struct estimator estimator;
    seen.config = &config;
    seen.n = 2;
    seen.count = 0;
    for (size_t j = 0; j < 2; j++) {
        seen.centre[j] = 0;
        seen.precision[j] = 5e-4;
    }
    struct estimator_config model = {&family_probit, 1.2,      2, seen.centre,
                                     seen.precision, TOLERANCE};
    estimator_init(&estimator, &model, 1, &arena);
    int late_readings = 0;
    for (int round = 0; round < LONGEST; round++) {
        double *prices = seen.prices[round];
        prices[0] = round % 2 ? 2.5 : 1.2;
        prices[1] = round < 2 ? 3.7 - prices[0] : prices[0] + draw(-0.003, 0.003);
        double chance = normal_cdf(1.2 - 1.3 * prices[0] + 0.4 * prices[1]);
        seen.demands[seen.count++] = round < 2 ? round == 0 : draw(0, 1) < chance;
        estimator_observe(&estimator, prices, &seen.demands[round]);
        struct estimator before = estimator;
        double frozen_at = *before.is_compressed > 0 ? before.compression.bulk.theta[0] : NAN;
        estimator_update(&estimator);
        bool is_same_compression =
            *estimator.is_compressed > 0 && estimator.compression.bulk.theta[0] == frozen_at;
        late_readings +=
            round > 1000 && estimator.refactorings > before.refactorings && !is_same_compression;
        if (draw(0, round) < 100)
            check_estimate(estimator.theta_hat);
    }
    /* Uncompressed, thousands of these rounds would read it. */
    assert_in_range(late_readings, 0, 100);
    arena_free(&arena);
}

static void check_from_a_far_centre(const struct family *family, double index_at_centre)
{
    struct arena arena = {0};
    struct seller_config config = {.demand = {.family = family, .intercept = 1, .dispersion = 1}};
    seen.config = &config;
    seen.n = 2 + draw_index(MOST - 1);
    seen.count = 0;
    double scales[MOST] = {0};
    for (size_t j = 0; j < seen.n; j++) {
        scales[j] = j == 1 ? 1000 : draw(1, 10);
        seen.centre[j] = j == 1 ? index_at_centre / scales[j] : draw(-1, 1) / scales[j];
        seen.precision[j] = draw(0.1, 20);
    }
    struct estimator estimator;
    struct estimator_config model = {family, 1, seen.n, seen.centre, seen.precision, TOLERANCE};
    estimator_init(&estimator, &model, 1, &arena);
    for (int round = 0; round < 30; round++) {
        double *prices = seen.prices[round];
        for (size_t j = 0; j < seen.n; j++)
            prices[j] = scales[j] * draw(0.7, 1.3);
        seen.demands[seen.count++] = (double)draw_index(family == &family_poisson ? 20 : 2);
        estimator_observe(&estimator, prices, &seen.demands[round]);
        estimator_update(&estimator);
        check_estimate(estimator.theta_hat);
    }
    arena_free(&arena);
}

/* A box has one range for all rivals. If one of them charges a thousand times what the others do,
 * its middle expects a demand of e^1000. */
static void the_maximum_is_found_from_a_far_centre(void **state)
{
    for (const struct family *const *family = FAMILIES; *family; family++) {
        for (int trial = 0; trial < 200 && !(*family)->is_linear; trial++)
            check_from_a_far_centre(*family, (trial % 2 ? 1 : -1) * exp(draw(2, 11)));
    }
}

RUN_TESTS(cmocka_unit_test(a_price_cycle_seldom_has_the_history_read),
          cmocka_unit_test(tuned_stays_within_tolerance),
          cmocka_unit_test(printed_stays_within_tolerance),
          cmocka_unit_test(printed_projection_stays_within_tolerance),
          cmocka_unit_test(the_maximum_is_found_from_a_far_centre))
