#include "market/drivers/net/allowance.h"

#include "common/math/range.h"

static const double CREDIT = 1e6;
static const double CREDIT_A_SECOND = 4e5;
static const double COST_OF_ASKING = 200;

/* Posing as a new process must not be a way round the limit. */
#define RENEW_EVERY (5 * SECOND)

static bool pay(struct allowance *allowance, double cost, nanos now)
{
    double refill = CREDIT_A_SECOND * to_seconds(later(now - allowance->spent_at, 0));
    allowance->spent = greatest(allowance->spent - refill, 0);
    allowance->spent_at = now;
    if (allowance->spent + cost > CREDIT)
        return false;
    allowance->spent += cost;
    return true;
}

bool allowance_spend(struct allowance *allowance, size_t numbers, nanos now)
{
    return pay(allowance, (double)numbers + COST_OF_ASKING, now);
}

bool allowance_grant(struct allowance *allowance, int64_t first, int64_t rounds, size_t width,
                     nanos now)
{
    int64_t repeated = earlier(later(allowance->sent_to - first, 0), rounds);
    if (!pay(allowance,
             (double)repeated * (double)width + (repeated == rounds ? COST_OF_ASKING : 0), now))
        return false;
    if (rounds > 0)
        allowance->sent_to = later(allowance->sent_to, first + rounds);
    return true;
}

void allowance_renew(struct allowance *allowance, nanos now)
{
    if (allowance->sent_to == 0 || now < allowance->renews_at)
        return;
    allowance->sent_to = 0;
    allowance->renews_at = now + RENEW_EVERY;
}
