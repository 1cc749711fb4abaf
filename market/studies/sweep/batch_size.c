#include "market/studies/sweep/batch_size.h"

#include "market/core/scenario/external_model.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/deployment/capacity.h"
#include "market/drivers/virtual/virtual.h"

enum {
    BATCHED_SEAT_LIMIT = 2048,   /* runs times sellers, in a BatchSeller's batch */
    DECISIONS_IN_A_BATCH = 20000 /* make it worth sending to a worker */
};

/* Playing runs together multiplies a worker's memory, which is only worth it while that is small.
 */
static size_t as_fits(size_t runs, const struct scenario *scenario, size_t workers)
{
    struct error ignored;
    while (runs > 1 && !capacity_check_memory(scenario, 4 * runs * workers, &ignored))
        runs /= 2;
    return runs;
}

/* Beside a program, each run of the batch would take a process. */
static const bool *find_batched_seats(const struct scenario *scenario, struct arena *arena)
{
    bool *is_batched = NULL;
    for (size_t i = 0; virtual_is_direct(scenario) && i < scenario->seat_count; i++) {
        const struct external_policy *external = seat_external_policy(&scenario->seats[i]);
        if (external && external->kind == EXTERNAL_PROGRAM)
            return NULL;
        if (external && external->is_batch) {
            is_batched = is_batched ? is_batched : arena_new(arena, SELLER_LIMIT, sizeof(bool));
            is_batched[i] = true;
        }
    }
    return is_batched;
}

void batch_size_choose(struct cell *cell, const struct scenario *scenario, size_t workers,
                       struct arena *arena)
{
    const struct external_model *model = external_model_of(scenario);
    bool has_code = model != NULL;
    cell->has_python = model && model->code->kind == EXTERNAL_PYTHON;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct external_policy *external = seat_external_policy(&scenario->seats[i]);
        has_code = has_code || external;
        cell->has_python |= external && external->kind == EXTERNAL_PYTHON;
    }
    cell->batched_seats = find_batched_seats(scenario, arena);
    size_t widest = virtual_widest(scenario, cell->batched_seats);
    cell->batch_size = cell->width = as_fits(widest, scenario, workers) == widest ? widest : 1;
    size_t decisions = (size_t)(scenario->rounds + 100) * scenario->seat_count * cell->width;
    if (cell->batched_seats)
        cell->batch_size = as_fits(BATCHED_SEAT_LIMIT / scenario->seat_count, scenario, workers);
    else if (!has_code && decisions > 0)
        cell->batch_size *= 1 + DECISIONS_IN_A_BATCH / decisions;
}
