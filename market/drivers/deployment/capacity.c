#include "market/drivers/deployment/capacity.h"

#include "common/program/machine.h"
#include "market/core/game/footprint.h"

#include <sys/resource.h>

bool capacity_check_memory(const struct scenario *scenario, size_t copies, struct error *error)
{
    double needed = (double)copies * footprint_of_run(scenario);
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
