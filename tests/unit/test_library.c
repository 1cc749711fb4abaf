/* The core library, as a host program meets it. */
#include "tests/unit/allocations.h"

#include "market/library/library.h"

#include <jansson.h>

static const char SCENARIO[] = "{rounds: 700, defaults: {price: [1, 5], knows: {beta: [1, 3], "
                               "gamma: [0, 1]}, demand: {family: "
                               "logistic, intercept: 4, beta: 2, gamma: 0.5}}, sellers: [{name: "
                               "a}, {name: b, policy: pml-glucb}]}";

static bool play_a_run(struct bertrand_scenario *scenario, struct error *error)
{
    struct bertrand_run *run = bertrand_run_open(scenario, error);
    struct bertrand_progress progress = {0};
    bool ok = run;
    while (ok && !progress.is_over)
        ok = bertrand_run_advance(run, 300, &progress, error);
    const char *summary = ok ? bertrand_run_summary(run, error) : NULL;
    if (summary)
        assert_non_null(strstr(summary, "\"rounds\":700"));
    bertrand_run_free(run);
    return summary;
}

static bool step_markets(struct bertrand_scenario *scenario, struct error *error)
{
    double values[3][2] = {{2, 3}};
    double prices[4];
    struct bertrand_step step = {values[0], values[1], values[2], prices, NULL};
    struct bertrand_markets *markets =
        bertrand_markets_open(scenario, 2, (bool[]){true, false}, error);
    bool ok = markets && bertrand_markets_reset(markets, (uint64_t[]){5, 0, 6, 0}, &step, error);
    for (int round = 0; ok && round < 200; round++)
        ok = bertrand_markets_step(markets, &step, error);
    bertrand_markets_free(markets);
    return ok;
}

static void *create(const struct bertrand_seat *seat)
{
    return (void *)seat;
}

static double price(void *state, const struct bertrand_context *context)
{
    return ((const struct bertrand_seat *)state)->high;
}

static const struct bertrand_policy IN_PROCESS = {BERTRAND_POLICY_VERSION, .create = create,
                                                  .price = price};

static bool use_everything(const char *setting, struct error *error)
{
    struct bertrand_scenario *scenario = bertrand_scenario_read(
        SCENARIO, strlen(SCENARIO), "test.yaml", (const char *[]){setting, NULL},
        &(struct bertrand_host){.python = &IN_PROCESS}, error);
    bool ok = scenario && bertrand_scenario_outline(scenario, error) &&
              play_a_run(scenario, error) && step_markets(scenario, error);
    bertrand_scenario_free(scenario);
    return ok;
}

static void *jansson_allocate(size_t size)
{
    return malloc(size);
}

/* Under AddressSanitizer this also shows that nothing leaks. */
static void any_allocation_that_fails_is_an_error(void **state)
{
    static const char *const SETTINGS[] = {"seed=2", "sellers.a.link={latency: 1ms, loss: 0.1}",
                                           "sellers.a.policy={python: 'module:Class', rate: 2}"};
    json_set_alloc_funcs(jansson_allocate, free);
    for (size_t i = 0; i < COUNT_OF(SETTINGS); i++) {
        struct error error;
        allocations = failing_allocation = 0;
        assert_true(use_everything(SETTINGS[i], &error));
        size_t needed = allocations;
        assert_true(needed > 100);
        for (size_t failing = 1; failing <= needed; failing++) {
            allocations = 0;
            failing_allocation = failing;
            assert_false(use_everything(SETTINGS[i], &error));
            assert_int_equal(error.kind, ERROR_RUNTIME);
            assert_non_null(strstr(error.message, "out of memory"));
        }
    }
    failing_allocation = 0;
}

RUN_TESTS(cmocka_unit_test(any_allocation_that_fails_is_an_error))
