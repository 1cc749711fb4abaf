/* A seat that one instance of a BatchSeller plays in many runs at once. */
#pragma once

#include "market/drivers/batch/run_result.h"
#include "market/drivers/virtual/virtual.h"

/* Runs in groups of lanes, which are all in the same round. */
struct lane_groups {
    const struct seed *seeds; /* these two are by run */
    struct run_result *results;
    size_t run_count;
    size_t width;
    struct virtual_run *items;
    size_t count;
};

/* A lane that is left over repeats its group's first run, and so ends no later. */
static inline size_t lane_groups_run(const struct lane_groups *groups, size_t group, size_t lane)
{
    size_t run = group * groups->width + lane;
    return run < groups->run_count ? run : group * groups->width;
}

struct batched_seat;

/* It lives in the arena. The groups must take this seat for their caller's. */
struct batched_seat *batched_seat_new(const struct lane_groups *groups, size_t seat,
                                      struct arena *arena, struct arena *results_arena);

/* Before and after the groups play a round. False if the class has failed. A price that is no
 * number fails its own run alone, and an answer of the wrong shape gives all runs their failure. */
bool batched_seat_price(struct batched_seat *own, struct error *error);
bool batched_seat_observe(struct batched_seat *own, struct error *error);
