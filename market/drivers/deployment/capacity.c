#include "market/drivers/deployment/capacity.h"

#include "common/program/machine.h"
#include "seller/policies/policy.h"

#include <sys/resource.h>

static double seller_memory(const struct scenario *scenario, size_t seat)
{
    struct seller_profile profile = scenario_profile(scenario, seat);
    const struct policy *policy = profile.config.policy.policy;
    double waiting_rounds = (double)scenario->seats[seat].price_lag + 64;
    double bytes = waiting_rounds * (double)(scenario->seat_count * sizeof(double));
    return policy->memory ? bytes + policy->memory(&profile) : bytes;
}

bool capacity_check_memory(const struct scenario *scenario, size_t copies, struct error *error)
{
    double needed =
        (double)copies *
        (double)(3 * later(scenario->closing_window, 0) + 12 * later(scenario->seasons.length, 0)) *
        (double)(scenario->seat_count * sizeof(double));
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (!scenario->seats[i].command.count)
            needed += (double)copies * seller_memory(scenario, i);
    }
    static double available; /* a sweep asks for each of its cells */
    available = available > 0 ? available : machine_memory();
    if (needed <= available)
        return true;
    return fail_input(error,
                      "the sellers would need %.1f GiB, past this process's memory limit of %.1f "
                      "GiB; use fewer rounds or sellers, or smaller Q-tables%s",
                      needed / 0x1p30, available / 0x1p30, copies > 1 ? ", or fewer jobs" : "");
}

bool capacity_claim_descriptors(size_t seller_count, struct error *error)
{
    /* Two connections a seller, and as many again for those that are replacing dead ones. */
    rlim_t needed = 4 * seller_count + 64;
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    if (limit.rlim_max < needed)
        return fail_input(error,
                          "%zu sellers need %llu file descriptors, past the limit of %llu; raise "
                          "it with ulimit -n, or use --virtual",
                          seller_count, (unsigned long long)needed,
                          (unsigned long long)limit.rlim_max);
    rlim_t wanted = needed + 4096 < limit.rlim_max ? needed + 4096 : limit.rlim_max;
    if (limit.rlim_cur < wanted) {
        limit.rlim_cur = wanted;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
    return true;
}
