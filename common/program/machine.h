/* What this process may use of its machine, under its affinity, its cgroups and Slurm. */
#pragma once

#include <stddef.h>

size_t machine_cores(void);
double machine_memory(void); /* bytes */

/* The tightest limits of a process's cgroups and their ancestors, of version 1 or 2. Infinite where
 * there is none. `membership` is its /proc/PID/cgroup, and `mount` is /sys/fs/cgroup. */
struct cgroup_limits {
    double cores;
    double bytes;
};

struct cgroup_limits machine_cgroup_limits(const char *membership, const char *mount);
