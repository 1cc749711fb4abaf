#include "tests/unit/support.h"

#include "market/drivers/net/rate_limiter.h"

enum {
    SELLERS = 8,
    PAGE = 910,
    PAGES = 1000
};

static int pages_granted(struct rate_limiter *limiter, nanos now)
{
    int granted = 0;
    for (int64_t page = 0; page < PAGES; page++)
        granted += rate_limiter_grant(limiter, page * PAGE, PAGE, SELLERS, now);
    return granted;
}

static void history_is_free_once_for_each_process(void **state)
{
    struct rate_limiter limiter = {0};
    assert_int_equal(pages_granted(&limiter, SECOND), PAGES);
    assert_int_equal(pages_granted(&limiter, SECOND), 1000000 / (PAGE * SELLERS + 200));
    rate_limiter_renew(&limiter, SECOND);
    assert_int_equal(pages_granted(&limiter, SECOND), PAGES);
    rate_limiter_renew(&limiter, SECOND);
    assert_int_equal(pages_granted(&limiter, SECOND), 0);
}

static void a_flood_of_pings_is_limited_and_the_credit_refills(void **state)
{
    struct rate_limiter limiter = {0};
    int granted = 0;
    for (int i = 0; i < 20000; i++)
        granted += rate_limiter_grant(&limiter, 0, 0, SELLERS, SECOND);
    assert_int_equal(granted, 5000);
    assert_true(rate_limiter_grant(&limiter, 0, 0, SELLERS, SECOND + MILLISECOND));
}

RUN_TESTS(cmocka_unit_test(history_is_free_once_for_each_process),
          cmocka_unit_test(a_flood_of_pings_is_limited_and_the_credit_refills))
