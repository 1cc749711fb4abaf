#include "tests/unit/trace.h"

#include "seller/client/session/session.h"
#include "seller/policies/learner.h"

static const double PRICES[] = {2, 3, 4, 1, 3, 3, 1, 5};
static const double DEMANDS[] = {8.1, 3.2, 6.5, 12.4};

static struct {
    struct scenario scenario;
    struct seller_profile profile;
    struct session *session;
    const struct session_actions *actions;
    nanos now;
    struct transcript trace;
} seller;

static const char *step(enum session_event_kind kind, const struct message *message)
{
    seller.actions =
        session_step(seller.session, &(struct session_event){kind, seller.now, message});
    seller.trace.text[0] = '\0';
    for (size_t i = 0; i < seller.actions->send_count; i++)
        trace_message(&seller.trace, &seller.actions->sends[i]);
    return seller.trace.text;
}

static const char *hear(struct message message)
{
    return step(SESSION_MESSAGE, &message);
}

static const char *wake(void)
{
    seller.now = seller.actions->wake_at;
    return step(SESSION_WAKE, NULL);
}

static const char *status(int64_t round, uint64_t epoch)
{
    return hear((struct message){
        .kind = MESSAGE_STATUS, .round = round, .status = {.epoch = epoch, .wants_price = true}});
}

static const char *prices(int64_t round)
{
    return hear((struct message){
        .kind = MESSAGE_PRICES, .round = round, .prices = {PRICES + 2 * round, 2}});
}

static const char *outcome(int64_t round)
{
    return hear((struct message){
        .kind = MESSAGE_OUTCOME, .round = round, .outcome.demand = DEMANDS[round]});
}

static const char *history(int64_t first, size_t count, int64_t open_round)
{
    return hear((struct message){.kind = MESSAGE_HISTORY,
                                 .round = first,
                                 .prices = {PRICES + 2 * first, 2 * count},
                                 .history = {open_round, {DEMANDS + first, count}}});
}

/* The price just sent must be that of a learner given the first rounds in order. */
static void check_price_after(int64_t rounds)
{
    struct learner learner;
    learner_start(&learner, &seller.profile, 1);
    for (int64_t round = 0; round < rounds; round++)
        learner_observe(&learner,
                        &(struct observation){round, PRICES + 2 * round, .demand = &DEMANDS[round]},
                        false);
    assert_close(seller.actions->sends[0].price.value,
                 *learner_decide(&learner, &(struct context){.round = rounds})->price, 0);
    learner_stop(&learner);
}

static int start(void **state)
{
    load_scenario(&seller.scenario,
                  "sellers: [{name: s, count: 2, price: [1, 5], knows: {beta: [1, 3], "
                  "gamma: [0, 1]}, demand: {family: linear, intercept: 10, beta: 2}}]");
    seller.profile = scenario_profile(&seller.scenario, 0);
    seller.now = 0;
    seller.session =
        session_new(&seller.profile, (struct session_config){.patience = 10 * SECOND}, 0);
    assert_string_equal(step(SESSION_CONNECTED, NULL), "hello 0; ");
    return 0;
}

static int stop(void **state)
{
    session_free(seller.session);
    scenario_free(&seller.scenario);
    return 0;
}

static void halves_are_paired_in_any_order(void **state)
{
    assert_string_equal(status(0, 1), "price 0; ");
    assert_string_equal(outcome(0), "");
    assert_string_equal(prices(0), "price 1; ");
    assert_string_equal(prices(0), "");
    assert_string_equal(prices(2), "");
    assert_string_equal(outcome(2), "catch-up 1; ");
    assert_string_equal(prices(1), "");
    assert_string_equal(outcome(1), "price 3; ");
    check_price_after(3);
}

static void a_restarted_seller_pages_through_its_history_in_silence(void **state)
{
    assert_string_equal(status(4, 1), "catch-up 0; ");
    assert_string_equal(history(0, 3, 4), "catch-up 3; ");
    assert_string_equal(history(0, 3, 4), "");
    assert_string_equal(history(3, 1, 4), "price 4; ");
    check_price_after(4);
}

static void a_lost_price_is_sent_again(void **state)
{
    status(0, 1);
    assert_string_equal(wake(), "ping 0; ");
    assert_string_equal(status(0, 1), "price 0; ");
    check_price_after(0);
}

static void a_market_that_lost_rounds_is_followed_back(void **state)
{
    status(4, 1);
    history(0, 4, 4);
    assert_string_equal(status(2, 1), "");
    assert_string_equal(status(2, 2), "catch-up 0; ");
    assert_string_equal(history(0, 2, 2), "price 2; ");
    check_price_after(2);
}

static void silence_ends_with_a_reason(void **state)
{
    while (!seller.actions->is_over)
        wake();
    assert_int_equal(seller.now, 10 * SECOND);
    assert_non_null(strstr(seller.actions->failure->message, "10s without word"));
}

#define SELLER_TEST(test) cmocka_unit_test_setup_teardown(test, start, stop)

RUN_TESTS(SELLER_TEST(halves_are_paired_in_any_order),
          SELLER_TEST(a_restarted_seller_pages_through_its_history_in_silence),
          SELLER_TEST(a_lost_price_is_sent_again),
          SELLER_TEST(a_market_that_lost_rounds_is_followed_back),
          SELLER_TEST(silence_ends_with_a_reason))
