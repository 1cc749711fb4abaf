#include "market/core/game/footprint.h"

#include "seller/policies/policy.h"

static double seller_memory(const struct scenario *scenario, size_t seat)
{
    struct seller_profile profile = scenario_profile(scenario, seat);
    const struct policy *policy = profile.config.policy.policy;
    double waiting_rounds = (double)scenario->seats[seat].price_lag + 64;
    double bytes = waiting_rounds * (double)(scenario->seat_count * sizeof(double));
    return policy->memory ? bytes + policy->memory(&profile) : bytes;
}

double footprint_of_run(const struct scenario *scenario)
{
    double bytes =
        (double)(3 * later(scenario->closing_window, 0) + 12 * later(scenario->seasons.length, 0)) *
        (double)(scenario->seat_count * sizeof(double));
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (!scenario->seats[i].command.count)
            bytes += seller_memory(scenario, i);
    }
    return bytes;
}
