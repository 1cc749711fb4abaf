/* The largest market that can be played. */
#pragma once

enum {
    SELLER_LIMIT = 1024,
    ROUND_LIMIT = 1000000000,
    PRICE_LAG_LIMIT = 10000
};
