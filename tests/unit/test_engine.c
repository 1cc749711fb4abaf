#include "tests/unit/trace.h"

#include "market/drivers/engine/engine.h"

/* Two sellers whose demand is 10 - 2 x own price + rival's price, without noise. */
static struct {
    struct scenario scenario;
    struct game game;
    struct engine *engine;
    const struct engine_output *output;
    int64_t dropped[DROP_CAUSE_COUNT];
    struct transcript trace;
} market;

enum {
    A,
    B
};

static const char *step(struct engine_event event)
{
    market.output = engine_step(market.engine, &event);
    market.trace.text[0] = '\0';
    for (size_t i = 0; i < market.output->action_count; i++) {
        const struct engine_action *action = &market.output->actions[i];
        if (action->kind == ENGINE_RECORD) {
            trace_add(&market.trace, "record; ");
            continue;
        }
        trace_add(&market.trace, "%s: ",
                  action->kind == ENGINE_PUBLISH ? "all"
                                                 : market.scenario.names.items[action->seat]);
        trace_message(&market.trace, &action->message);
    }
    return market.trace.text;
}

static const char *say(size_t seat, enum message_kind kind, int64_t round, int ms)
{
    struct message message = {.kind = kind, .round = round};
    return step((struct engine_event){ENGINE_MESSAGE, ms * MILLISECOND, seat, &message});
}

static const char *post(size_t seat, int64_t round, double price, int ms)
{
    struct message message = {.kind = MESSAGE_PRICE, .round = round, .price.value = price};
    return step((struct engine_event){ENGINE_MESSAGE, ms * MILLISECOND, seat, &message});
}

static const char *wake(int ms)
{
    return step((struct engine_event){.kind = ENGINE_WAKE, .now = ms * MILLISECOND});
}

static void open_market(const char *timing, const char *more_for_b)
{
    memset(&market, 0, sizeof market);
    load_scenario(&market.scenario,
                  "{rounds: 9, timing: {%s}, sellers: [{name: a}, {name: b, %s}], defaults: "
                  "{price: [1, 5], policy: fixed, demand: {family: linear, intercept: 10, "
                  "noise_sd: 0, beta: 2, gamma: 1}}}",
                  timing, more_for_b);
    game_init(&market.game, &market.scenario, &market.scenario.seed, 1, &market.scenario.arena);
    market.engine = engine_new(&market.scenario.arena, &market.game, RUN_SERVED, 1, market.dropped);
    step((struct engine_event){.kind = ENGINE_START});
    for (size_t seat = A; seat <= B; seat++) {
        say(seat, MESSAGE_HELLO, 0, 0);
        step((struct engine_event){.kind = ENGINE_SUBSCRIBED, .seat = seat});
    }
}

static int close_market(void **state)
{
    scenario_free(&market.scenario);
    return 0;
}

static void a_round_is_recorded_before_anyone_hears_of_it(void **state)
{
    open_market("", "");
    assert_string_equal(post(A, 0, 2, 1), "");
    assert_string_equal(say(B, MESSAGE_CATCH_UP, 0, 1), "b: history 0 demands 0 prices 0; ");
    assert_string_equal(say(B, MESSAGE_PING, 0, 1), "b: status 0 wanted; ");
    assert_string_equal(post(B, 0, 3, 2), "record; all: prices 0; a: outcome 0 sold 9 at 2; "
                                          "b: outcome 0 sold 6 at 3; ");
}

static void replayed_and_future_prices_change_nothing(void **state)
{
    open_market("", "");
    post(A, 0, 2, 0);
    assert_string_equal(post(A, 0, 4, 0), "");
    assert_string_equal(post(B, 1, 4, 0), "");
    post(B, 0, 3, 0);
    assert_close(market.game.record.prices[A], 2, 0);
    assert_int_equal(market.dropped[DROP_REPLAYED], 1);
    assert_int_equal(market.dropped[DROP_FUTURE], 1);
}

static void a_bad_price_leaves_the_standing_one(void **state)
{
    const double bad[] = {NAN, INFINITY, -INFINITY, 0.99, 5.01};
    open_market("", "");
    post(A, 0, 2, 0);
    post(B, 0, 4, 0);
    for (int i = 0; i < (int)COUNT_OF(bad); i++) {
        assert_non_null(strstr(post(B, i + 1, bad[i], 0), "b: rejection"));
        assert_non_null(strstr(post(A, i + 1, 2, 0), "sold 10 at 2"));
        assert_close(market.game.record.prices[B], 4, 0);
        assert_true(market.game.record.statuses[B].rejected);
    }
}

static void lockstep_gives_up_after_its_patience(void **state)
{
    open_market("patience: 2s", "");
    post(A, 0, 2, 5);
    wake(1999);
    assert_int_equal(market.output->phase, PHASE_PLAYING);
    wake(2000);
    assert_int_equal(market.output->phase, PHASE_GAVE_UP);
    assert_true(engine_awaits(market.engine, B) && !engine_awaits(market.engine, A));
}

static void a_subscriber_that_hears_nothing_gets_its_prices_privately(void **state)
{
    open_market("", "");
    for (int round = 0; round < 3; round++) {
        post(A, round, 2, 0);
        assert_null(strstr(post(B, round, 2, 0), "shows"));
        say(B, MESSAGE_CATCH_UP, round, 0);
        say(A, MESSAGE_CATCH_UP, 0, 0);
    }
    post(A, 3, 2, 0);
    assert_string_equal(post(B, 3, 2, 0), "record; all: prices 3; a: outcome 3 sold 8 at 2; "
                                          "b: outcome 3 sold 8 at 2 shows 3; ");
}

static void catching_up_renews_the_patience_only_while_it_gets_further(void **state)
{
    open_market("patience: 2s", "");
    post(A, 0, 2, 0);
    post(B, 0, 2, 0);
    say(B, MESSAGE_CATCH_UP, 0, 1500);
    say(B, MESSAGE_CATCH_UP, 0, 3000);
    assert_int_equal(market.output->wake_at, 3500 * MILLISECOND);
}

static void silence_within_one_long_period_is_no_reason_to_give_up(void **state)
{
    open_market("mode: clock, period: 1h, patience: 1s", "");
    assert_int_equal(market.output->wake_at, HOUR);
    wake(3600000);
    assert_int_equal(market.output->phase, PHASE_PLAYING);
    wake(7200000);
    assert_int_equal(market.output->phase, PHASE_GAVE_UP);
}

static void a_suspension_moves_the_deadline_and_not_the_record(void **state)
{
    open_market("mode: deadline, period: 10ms", "");
    post(A, 0, 2, 1);
    engine_postpone(market.engine, SECOND);
    assert_string_equal(wake(1009), "");
    assert_null(strstr(post(B, 0, 2, 1009), "missed"));
    assert_int_equal(market.game.record.statuses[B].response, 9 * MILLISECOND);
    assert_close(market.game.record.time, 1009e6, 0);
}

static void a_late_price_takes_effect_in_the_next_round(void **state)
{
    open_market("mode: deadline, period: 10ms", "start: 1");
    post(A, 0, 2, 1);
    assert_string_equal(wake(9), "");
    assert_non_null(strstr(wake(10), "b: outcome 0 sold 10 at 1 missed"));
    post(B, 0, 4, 13);
    post(A, 1, 2, 14);
    assert_non_null(strstr(wake(20), "b: outcome 1 sold 4 at 4 missed"));
    assert_int_equal(market.game.record.statuses[B].information_age, 2);
    assert_int_equal(market.game.record.statuses[B].response, 13 * MILLISECOND);
    post(A, 2, 2, 21);
    assert_non_null(strstr(post(B, 2, 3, 22), "record"));
    assert_int_equal(market.output->wake_at, 32 * MILLISECOND);
}

static void a_clock_keeps_its_grid_and_never_bursts(void **state)
{
    open_market("mode: clock, period: 10ms", "");
    post(A, 0, 2, 1);
    assert_string_equal(post(B, 0, 2, 1), "");
    wake(11);
    assert_int_equal(market.output->wake_at, 20 * MILLISECOND);
    wake(75);
    assert_string_equal(wake(75), "");
    assert_int_equal(market.game.record.round, 1);
    assert_int_equal(market.output->wake_at, 85 * MILLISECOND);
}

static void a_lag_holds_for_outcomes_and_history(void **state)
{
    open_market("", "price_lag: 2");
    for (int round = 0; round < 5; round++) {
        post(A, round, 2, 0);
        const char *told = strstr(post(B, round, 2, 0), "b: outcome");
        const char *shows = strstr(told, "shows ");
        assert_int_equal(shows ? shows[6] - '0' : -1, round < 2 ? -1 : round - 2);
    }
    assert_string_equal(say(B, MESSAGE_CATCH_UP, 1, 0), "b: history 1 demands 4 prices 4; ");
    assert_string_equal(say(B, MESSAGE_CATCH_UP, 4, 0), "b: history 4 demands 1 prices 0; ");
    assert_string_equal(say(A, MESSAGE_CATCH_UP, 4, 0), "a: history 4 demands 1 prices 2; ");
}

#define MARKET_TEST(test) cmocka_unit_test_teardown(test, close_market)

RUN_TESTS(MARKET_TEST(a_round_is_recorded_before_anyone_hears_of_it),
          MARKET_TEST(replayed_and_future_prices_change_nothing),
          MARKET_TEST(a_bad_price_leaves_the_standing_one),
          MARKET_TEST(lockstep_gives_up_after_its_patience),
          MARKET_TEST(a_subscriber_that_hears_nothing_gets_its_prices_privately),
          MARKET_TEST(catching_up_renews_the_patience_only_while_it_gets_further),
          MARKET_TEST(silence_within_one_long_period_is_no_reason_to_give_up),
          MARKET_TEST(a_suspension_moves_the_deadline_and_not_the_record),
          MARKET_TEST(a_late_price_takes_effect_in_the_next_round),
          MARKET_TEST(a_clock_keeps_its_grid_and_never_bursts),
          MARKET_TEST(a_lag_holds_for_outcomes_and_history))
