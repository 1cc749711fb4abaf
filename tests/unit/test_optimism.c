/* The optimistic best response against a fine grid, on UCB written out from its definition. */
#include "tests/unit/support.h"

#include "seller/optimism/optimism.h"

struct problem {
    struct seller_profile seller;
    double theta[2];
    double last[2];
    double matrix[4];
    double radius;
};

static double ucb_by_definition(const struct problem *problem, double price)
{
    const struct seller_terms *terms = &problem->seller.terms;
    const double *m = problem->matrix;
    double rival = problem->last[1];
    double form = (m[3] * price * price - 2 * m[1] * price * rival + m[0] * rival * rival) /
                  (m[0] * m[3] - m[1] * m[1]);
    double index = terms->demand.intercept + problem->theta[0] * price + problem->theta[1] * rival;
    return (price - terms->cost) * terms->demand.family->link(index).mean +
           problem->radius * fabs(price - terms->cost) * sqrt(form);
}

/* Ranges up to a hundred times the scale of demand, costs inside them, own effects of either sign,
 * and nearly collinear histories. */
static struct problem draw_problem(void)
{
    struct problem problem = {.seller.sellers.count = 2};
    struct seller_terms *terms = &problem.seller.terms;
    terms->demand =
        (struct demand_terms){.family = FAMILIES[draw_index(4)], .intercept = draw(-2, 8)};
    terms->price.low = draw(0, 1) < 0.2 ? 0 : draw(0, 2);
    terms->price.high = terms->price.low + exp(draw(-1, 4.5));
    terms->cost = draw(0, 1) < 0.5 ? 0 : draw(0, 1.1 * terms->price.high);
    problem.theta[0] = draw(-3, 0.2);
    problem.theta[1] = draw(-0.5, 1);
    problem.last[0] = draw(terms->price.low, terms->price.high);
    problem.last[1] = draw(0, 3);
    double angle = draw(0, M_PI_2);
    double strength = exp(draw(0, 12));
    problem.matrix[0] = 1 + strength * cos(angle) * cos(angle);
    problem.matrix[1] = problem.matrix[2] = strength * cos(angle) * sin(angle);
    problem.matrix[3] = 1 + strength * sin(angle) * sin(angle);
    problem.radius = draw(0, 1) < 0.1 ? 0 : exp(draw(-8, 4));
    return problem;
}

static double price;

static struct decision respond(const struct problem *problem)
{
    struct arena arena = {0};
    struct cholesky known;
    struct optimism optimism;
    cholesky_init(&known, &arena, 2, 1);
    cholesky_factor(&known, problem->matrix, 0);
    optimism_init(&optimism, &arena, &problem->seller);
    memcpy(optimism.last_prices, problem->last, sizeof problem->last);
    struct decision decision = {
        .price = &price, .theta = problem->theta, .radius = problem->radius};
    optimism_respond(&optimism, &known, &decision);
    arena_free(&arena);
    return decision;
}

static void no_grid_point_beats_the_response(void **state)
{
    enum {
        GRID = 1000
    };
    int with_two_peaks = 0;
    for (int trial = 0; trial < 20000; trial++) {
        struct problem problem = draw_problem();
        struct decision decision = respond(&problem);
        struct range range = problem.seller.terms.price;
        double slack = 1e-8 * fabs(decision.ucb) + 1e-12;
        assert_true(range_holds(range, price));
        assert_close(decision.ucb, ucb_by_definition(&problem, price), slack);
        int peaks = 0;
        bool rising = true;
        double previous = -INFINITY;
        for (int step = 0; step <= GRID; step++) {
            double value = ucb_by_definition(&problem, range_at(range, (double)step / GRID));
            assert_true(value <= decision.ucb + slack);
            peaks += rising && value < previous;
            rising = value >= previous;
            previous = value;
        }
        with_two_peaks += peaks + rising > 1;
    }
    assert_true(with_two_peaks > 500);
}

RUN_TESTS(cmocka_unit_test(no_grid_point_beats_the_response))
