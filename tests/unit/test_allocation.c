/* Counts the allocations of the market and the sellers over whole
 * virtual runs. */
#include "tests/unit/allocations.h"

#include "market/core/measure/tally.h"
#include "market/drivers/virtual/virtual.h"
#include "seller/policies/policy.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    SELLERS = 3,
    WARM_UP = 1000,
    MEASURED = 20000
};

static void count_steady_state(const char *family, const char *policy, const char *think)
{
    struct scenario scenario;
    load_scenario(&scenario,
                  "{rounds: %d, noise_correlation: 0.2, sellers: [{name: s, count: %d, price: "
                  "[0.5, 2.5], policy: %s, think: %s, "
                  "demand: {family: %s, intercept: 3, beta: 1.5, gamma: 0.1}, knows: {beta: [0.7, "
                  "2.1], gamma: [0, 0.5]}}]}",
                  WARM_UP + MEASURED, SELLERS, policy, think, family);
    struct tally tally;
    struct virtual_run run;
    allocations = 0;
    tally_init(&tally, &scenario, 1, &scenario.arena);
    virtual_init(&run, &(struct virtual_plan){&scenario, &scenario.seed, 1,
                                              .observer = tally_visitor(&tally)});
    while (tally.now.round < WARM_UP)
        virtual_advance(&run, 1);
    assert_true(allocations > 0);
    allocations = allocated_bytes = 0;
    virtual_advance(&run, INT64_MAX);
    assert_int_equal(tally.now.round, WARM_UP + MEASURED);
    virtual_free(&run);
    scenario_free(&scenario);
}

static void linear_demand_needs_no_allocation_under_any_policy(void **state)
{
    for (const struct policy *const *policy = POLICIES; *policy; policy++) {
        count_steady_state("linear", (*policy)->name, "0s");
        assert_int_equal(allocations, 0);
        count_steady_state("linear", (*policy)->name, "1ms");
        assert_int_equal(allocations, 0);
    }
}

static void other_families_only_grow_their_history(void **state)
{
    count_steady_state("logistic", "pml-glucb-tuned", "0s");
    assert_in_range(allocations, 1, SELLERS * (MEASURED / BLOCK_ROWS + 4));
    assert_in_range(allocated_bytes, 1, sizeof(double[SELLERS][MEASURED][SELLERS + 2]) * 2);
}

static bool run_out_in_a_child(void *status)
{
    pid_t child = fork();
    if (child == 0)
        memory_ran_out();
    return waitpid(child, status, 0) == child;
}

static void a_forked_child_does_not_reach_its_parents_guard(void **state)
{
    int status = 0;
    struct error error;
    fflush(NULL);
    if (!memory_guard(run_out_in_a_child, &status, &error))
        _exit(42);
    assert_int_equal(WEXITSTATUS(status), EXIT_FAILURE);
}

RUN_TESTS(cmocka_unit_test(a_forked_child_does_not_reach_its_parents_guard),
          cmocka_unit_test(linear_demand_needs_no_allocation_under_any_policy),
          cmocka_unit_test(other_families_only_grow_their_history))
