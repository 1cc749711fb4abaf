/* The work of a virtual run, counted in events, does not depend on its scale of time. */
#include "tests/unit/support.h"

#include "market/drivers/simulator/backlog.h"
#include "market/drivers/simulator/simulator.h"

enum {
    ROUNDS = 200
};

static int64_t events_of(const char *timing, const char *seller)
{
    struct scenario scenario;
    load_scenario(
        &scenario,
        "{rounds: %d, timing: {%s}, sellers: [{name: a}, {name: b, %s}], defaults: "
        "{price: [1, 5], policy: fixed, demand: {family: linear, intercept: 9, beta: 2}}}",
        ROUNDS, timing, seller);
    struct backlog backlog = {.seat_count = 2};
    struct coordinator coordinator;
    coordinator_init(&coordinator, &scenario, RUN_VIRTUAL, backlog_archive(&backlog),
                     (struct round_visitor){0});
    struct simulator *simulator = simulator_new(&coordinator);
    simulator_start(simulator);
    int64_t events = 0;
    while (simulator_advance(simulator, 1))
        events++;
    assert_int_equal(coordinator.last_round, ROUNDS);
    simulator_free(simulator);
    coordinator_free(&coordinator);
    backlog_free(&backlog);
    scenario_free(&scenario);
    return events;
}

static void a_month_takes_a_few_events_a_round(void **state)
{
    static const char *const SELLERS[] = {
        "",
        "think: 10d",
        "think: 50d",
        "link: {latency: 5d, jitter: 2d, loss: 0.1}",
        "link: {loss: 1}",
        "link: {outages: [{at: 100d, for: 80d, every: 300d}]}",
    };
    for (size_t i = 0; i < COUNT_OF(SELLERS); i++) {
        assert_in_range(events_of("mode: clock, period: 30d", SELLERS[i]), ROUNDS, 20 * ROUNDS);
        assert_in_range(events_of("mode: deadline, period: 30d", SELLERS[i]), ROUNDS, 20 * ROUNDS);
    }
    assert_in_range(events_of("patience: 99d", "think: 9d, link: {latency: 5d}"), ROUNDS,
                    30 * ROUNDS);
}

RUN_TESTS(cmocka_unit_test(a_month_takes_a_few_events_a_round))
