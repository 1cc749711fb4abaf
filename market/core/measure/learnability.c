#include "market/core/measure/learnability.h"

#include "seller/policies/pml_glucb.h"

/* The margin at the top of a range, over that at the Nash price. */
#define TOO_WIDE 20

const char *learnability_wide_range(const struct scenario *scenario,
                                    const struct benchmarks *benchmarks, struct arena *arena)
{
    for (size_t i = 0; benchmarks->nash && i < scenario->seat_count; i++) {
        const struct seat *seat = &scenario->seats[i];
        const struct seller_config *config = &seat->config;
        double margin = benchmarks->nash[i] - config->cost;
        double usual = greatest(margin, benchmarks->monopoly[i] - config->cost);
        if (config->policy.policy->is_rule || margin <= 0 ||
            config->price.high - config->cost <= TOO_WIDE * usual)
            continue;
        return arena_format(
            arena,
            "the range of '%s' goes up to %.4g, far above its buyers: its Nash price is %.4g. "
            "pml-planned spends some rounds on finding them, and other learners may never; "
            "a top of about %.2g would do",
            config->name, config->price.high, benchmarks->nash[i], config->cost + 3 * usual);
    }
    return NULL;
}

/* The squared V^-1 norms of T rounds' prices add up to about N. So even in the last round the
 * bonus adds about radius x sqrt(N / T) to the demand that a usual price is credited with. */
const char *learnability_large_radius(const struct scenario *scenario,
                                      const struct benchmarks *benchmarks, struct arena *arena)
{
    for (size_t i = 0; benchmarks->nash && i < scenario->seat_count; i++) {
        struct seller_profile seller = scenario_profile(scenario, i);
        double margin = benchmarks->nash[i] - seller.config.cost;
        if (seller.config.policy.policy != &policy_pml_glucb || margin <= 0)
            continue;
        double demand = benchmarks->nash_payoffs[i] / margin;
        double radius = pml_glucb_last_radius(&seller);
        double bonus = radius * sqrt((double)scenario->seat_count / (double)scenario->rounds);
        if (bonus > demand / 4)
            return arena_format(
                arena,
                "the radius of '%s' is %.3g, which is too large to learn within %lld rounds: at "
                "the end its bonus is still about %.3g, against a mean demand of %.3g. Play more "
                "rounds, narrow its box, or lower radius_scale, which gives up the guarantee",
                seller.config.name, radius, (long long)scenario->rounds, bonus, demand);
    }
    return NULL;
}
