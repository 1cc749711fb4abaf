#include "common/program/machine.h"

#include "common/base/memory.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* "max", -1 and nothing at all mean no limit. */
static double limit_in(const char *text)
{
    double value = text ? strtod(text, NULL) : 0;
    return value > 0 ? value : INFINITY;
}

static const char *first_line(const char *folder, const char *name, struct arena *arena)
{
    char line[64] = "";
    FILE *stream = fopen(arena_format(arena, "%s/%s", folder, name), "re");
    bool has_line = stream && fgets(line, sizeof line, stream);
    if (stream)
        fclose(stream);
    return has_line ? arena_text(arena, line, strlen(line)) : "";
}

/* A quota over a period that is missing gives NaN, which fmin passes over. */
static void tighten(struct cgroup_limits *limits, const char *folder, struct arena *arena)
{
    const char *share = first_line(folder, "cpu.max", arena);
    limits->cores = fmin(limits->cores, limit_in(share) / limit_in(strchr(share, ' ')));
    limits->cores =
        fmin(limits->cores, limit_in(first_line(folder, "cpu.cfs_quota_us", arena)) /
                                limit_in(first_line(folder, "cpu.cfs_period_us", arena)));
    limits->bytes = fmin(limits->bytes, limit_in(first_line(folder, "memory.max", arena)));
    limits->bytes =
        fmin(limits->bytes, limit_in(first_line(folder, "memory.limit_in_bytes", arena)));
}

/* A line is ID:CONTROLLERS:PATH. In a container the mount may start partway down that path, so the
 * walk goes on through folders that are missing. */
static void follow_line(struct cgroup_limits *limits, char *line, const char *mount,
                        struct arena *arena)
{
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    char *path = strsep(&line, "\n");
    for (char *end = path ? path + strlen(path) : NULL; end; end = strrchr(path, '/')) {
        *end = '\0';
        tighten(limits, arena_format(arena, "%s/%s%s", mount, controllers, path), arena);
    }
}

struct cgroup_limits machine_cgroup_limits(const char *membership, const char *mount)
{
    struct cgroup_limits limits = {INFINITY, INFINITY};
    FILE *stream = fopen(membership, "re");
    if (!stream)
        return limits;
    struct arena arena = {0};
    char line[4096];
    while (fgets(line, sizeof line, stream)) {
        if (strstr(line, "::") || strstr(line, "cpu") || strstr(line, "memory"))
            follow_line(&limits, line, mount, &arena);
    }
    fclose(stream);
    arena_free(&arena);
    return limits;
}

static struct cgroup_limits own_limits(void)
{
    return machine_cgroup_limits("/proc/self/cgroup", "/sys/fs/cgroup");
}

/* By default Slurm sets neither an affinity nor a cgroup. */
static double slurm_cores(void)
{
    return fmin(limit_in(getenv("SLURM_CPUS_PER_TASK")), limit_in(getenv("SLURM_CPUS_ON_NODE")));
}

size_t machine_cores(void)
{
    cpu_set_t allowed;
    double cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                       ? CPU_COUNT(&allowed)
                       : (double)sysconf(_SC_NPROCESSORS_ONLN);
    return (size_t)fmax(ceil(fmin(cores, fmin(own_limits().cores, slurm_cores()))), 1);
}

double machine_memory(void)
{
    double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double slurm_mib =
        fmin(limit_in(getenv("SLURM_MEM_PER_NODE")),
             limit_in(getenv("SLURM_MEM_PER_CPU")) * limit_in(getenv("SLURM_CPUS_ON_NODE")));
    return fmin(installed, fmin(own_limits().bytes, slurm_mib * 0x1p20));
}
