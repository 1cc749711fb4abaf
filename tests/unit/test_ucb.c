/* The optimistic best response against a fine grid, on UCB written out from its definition. */
#include "tests/unit/support.h"

#include "seller/learning/ucb/curve.h"
#include "seller/learning/ucb/ucb.h"

struct problem {
    struct seller_profile seller;
    double theta[2];
    double last[2];
    double matrix[4];
    double radius;
};

static double ucb_by_definition(const struct problem *problem, double price)
{
    const struct seller_config *config = &problem->seller.config;
    const double *m = problem->matrix;
    double rival = problem->last[1];
    double form = (m[3] * price * price - 2 * m[1] * price * rival + m[0] * rival * rival) /
                  (m[0] * m[3] - m[1] * m[1]);
    double index = config->demand.intercept + problem->theta[0] * price + problem->theta[1] * rival;
    return (price - config->cost) * config->demand.family->link(index).mean +
           problem->radius * fabs(price - config->cost) * sqrt(form);
}

/* Ranges up to a hundred times the scale of demand, costs inside them, own effects of either sign,
 * and nearly collinear histories. */
static struct problem draw_problem(void)
{
    struct problem problem = {.seller.sellers.count = 2};
    struct seller_config *config = &problem.seller.config;
    config->demand =
        (struct demand_config){.family = FAMILIES[draw_index(4)], .intercept = draw(-2, 8)};
    config->price.low = draw(0, 1) < 0.2 ? 0 : draw(0, 2);
    config->price.high = config->price.low + exp(draw(-1, 4.5));
    config->cost = draw(0, 1) < 0.5 ? 0 : draw(0, 1.1 * config->price.high);
    problem.theta[0] = draw(-3, 0.2);
    problem.theta[1] = draw(-0.5, 1);
    problem.last[0] = draw(config->price.low, config->price.high);
    problem.last[1] = draw(0, 3);
    double angle = draw(0, M_PI_2);
    double strength = exp(draw(0, 12));
    problem.matrix[0] = 1 + strength * cos(angle) * cos(angle);
    problem.matrix[1] = problem.matrix[2] = strength * cos(angle) * sin(angle);
    problem.matrix[3] = 1 + strength * sin(angle) * sin(angle);
    problem.radius = draw(0, 1) < 0.1 ? 0 : exp(draw(-8, 4));
    return problem;
}

static struct peak respond(const struct problem *problem)
{
    const struct seller_config *config = &problem->seller.config;
    struct arena arena = {0};
    struct cholesky known;
    cholesky_init(&known, &arena, 2, 1);
    cholesky_factor(&known, problem->matrix, 0);
    struct ucb ucb = {
        config->demand.family, config->demand.intercept, config->cost,     config->price, 0,
        problem->last,         problem->theta,           &problem->radius, &known};
    struct peak peak;
    ucb_maximiser.maximise(&ucb, &peak.price, &peak.value);
    arena_free(&arena);
    return peak;
}

static void no_grid_point_beats_the_response(void **state)
{
    enum {
        GRID = 1000
    };
    int with_two_peaks = 0;
    for (int trial = 0; trial < 20000; trial++) {
        struct problem problem = draw_problem();
        struct peak best = respond(&problem);
        struct range range = problem.seller.config.price;
        double slack = 1e-8 * fabs(best.value) + 1e-12;
        assert_true(range_holds(range, best.price));
        assert_close(best.value, ucb_by_definition(&problem, best.price), slack);
        int peaks = 0;
        bool rising = true;
        double previous = -INFINITY;
        for (int step = 0; step <= GRID; step++) {
            double value = ucb_by_definition(&problem, range_at(range, (double)step / GRID));
            assert_true(value <= best.value + slack);
            peaks += rising && value < previous;
            rising = value >= previous;
            previous = value;
        }
        with_two_peaks += peaks + rising > 1;
    }
    assert_true(with_two_peaks > 500);
}

/* Here the price of the least |x| lies near the best price, and the bonus is strong enough to split
 * the peak. */
static void what_the_quick_method_proves_is_true(void **state)
{
    int proved = 0;
    for (int trial = 0; trial < 200000; trial++) {
        struct range prices = {draw(0.5, 1), draw(2, 6)};
        struct ucb_curve one = {FAMILIES[trial % 4], draw(0, 0.5),     draw(1, 5),
                                draw(-2.5, -0.3),    exp(draw(-5, 2)), exp(draw(-6, 0)),
                                draw(0, 4),          exp(draw(-16, 0))};
        struct ucb_curves all = {one.family, one.cost,      one.rivals_index,     one.own_effect,
                                 one.bonus,  one.steepness, one.least_norm_price, one.floor};
        struct peaks quick = smooth_peaks(&all, prices);
        if (quick.is_sure)
            assert_close(quick.value, search_peak(&one, prices).value, 1e-9 * quick.value);
        proved += (int)quick.is_sure;
    }
    assert_in_range(proved, 120000, 199000);
}

RUN_TESTS(cmocka_unit_test(what_the_quick_method_proves_is_true),
          cmocka_unit_test(no_grid_point_beats_the_response))
