#include "market/drivers/net/rate_limiter.h"

#include "common/math/range.h"

static const double CREDIT = 1e6;
static const double CREDIT_A_SECOND = 4e5;
static const double COST_OF_ASKING = 200;

/* Posing as a new process must not be a way round the limit. */
#define RENEW_EVERY (5 * SECOND)

static bool pay(struct rate_limiter *limiter, double cost, nanos now)
{
    double refill = CREDIT_A_SECOND * to_seconds(later(now - limiter->spent_at, 0));
    limiter->spent = greatest(limiter->spent - refill, 0);
    limiter->spent_at = now;
    if (limiter->spent + cost > CREDIT)
        return false;
    limiter->spent += cost;
    return true;
}

bool rate_limiter_spend(struct rate_limiter *limiter, size_t numbers, nanos now)
{
    return pay(limiter, (double)numbers + COST_OF_ASKING, now);
}

bool rate_limiter_grant(struct rate_limiter *limiter, int64_t first, int64_t rounds, size_t width,
                        nanos now)
{
    int64_t repeated = earlier(later(limiter->sent_to - first, 0), rounds);
    if (!pay(limiter, (double)repeated * (double)width + (repeated == rounds ? COST_OF_ASKING : 0),
             now))
        return false;
    if (rounds > 0)
        limiter->sent_to = later(limiter->sent_to, first + rounds);
    return true;
}

void rate_limiter_renew(struct rate_limiter *limiter, nanos now)
{
    if (limiter->sent_to == 0 || now < limiter->renews_at)
        return;
    limiter->sent_to = 0;
    limiter->renews_at = now + RENEW_EVERY;
}
