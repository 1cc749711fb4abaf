#include "market/drivers/timed/timed.h"
#include "tests/unit/support.h"

static const struct timeline *timeline_of(const char *keys)
{
    struct arena arena = {0};
    struct scenario scenario;
    struct error error;
    const char *text = arena_format(&arena,
                                    "timing: {mode: clock, period: 10ms}\n"
                                    "sellers: [{name: s, count: 2, price: [1, 5], %s,\n"
                                    "  demand: {family: linear, intercept: 10, beta: 2}}]",
                                    keys);
    assert_true(scenario_read_text(&scenario, text, "test", (struct overrides){0}, &error));
    const struct timeline *timeline = timeline_for(&scenario, 1);
    scenario_free(&scenario);
    arena_free(&arena);
    return timeline;
}

/* The end-to-end tests would pass if every run went to the simulator. */
static void only_what_can_be_lost_or_overtaken_needs_the_simulator(void **state)
{
    assert_ptr_equal(timeline_of("link: {latency: 4ms, jitter: 2ms}"), &timeline_steady);
    assert_ptr_equal(timeline_of("link: {latency: 3s}"), &timeline_steady);
    assert_ptr_equal(timeline_of("link: {model: tcp, jitter: 1s}"), &timeline_steady);
    assert_ptr_equal(timeline_of("link: {model: tcp, loss: 0.1}"), &timeline_of_packets);
    assert_ptr_equal(timeline_of("think: 17ms"), &timeline_of_packets);
    assert_null(timeline_of("link: {latency: 9ms, jitter: 6ms}"));
    assert_null(timeline_of("link: {loss: 0.01}"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_what_can_be_lost_or_overtaken_needs_the_simulator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
