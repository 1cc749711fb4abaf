#include "market/studies/sweep/plan.h"

#include "market/drivers/deployment/capacity.h"
#include "market/drivers/virtual/virtual.h"

#include <stdlib.h>
#include <string.h>

/* Lanes multiply a worker's memory, which is only worth it while that is small. */
static size_t lanes_for(const struct plan *plan, const struct scenario *scenario)
{
    size_t width = virtual_widest(scenario);
    struct error ignored;
    return capacity_check_memory(scenario, 4 * width * plan->workers, &ignored) ? width : 1;
}

static void keep_cell(struct plan *plan, struct scenario *scenario, const char *const *values)
{
    if (scenario->seed_was_drawn) {
        scenario->seed = plan->drawn_seed;
        plan->uses_drawn_seed = true;
    }
    if (!plan->title)
        plan->title = arena_format(&plan->arena, "%s", scenario->title);
    plan->cells =
        memory_grow(plan->cells, plan->cell_count, &plan->cell_capacity, sizeof *plan->cells);
    struct cell *cell = &plan->cells[plan->cell_count++];
    cell->scenario =
        arena_format(&plan->arena, "%s", scenario_write_text(scenario, &scenario->arena));
    cell->width = lanes_for(plan, scenario);
    cell->values = arena_new(&plan->arena, plan->keys.count, sizeof *cell->values);
    for (size_t i = 0; i < plan->keys.count; i++)
        cell->values[i] = arena_format(&plan->arena, "%s", values[i]);
}

bool plan_add_cell(struct plan *plan, const struct node *root, struct overrides overrides,
                   const char *const *values, struct error *error)
{
    if (plan->cell_count == CELL_LIMIT)
        return fail_input(error, "more cells than the limit of %d", CELL_LIMIT);
    struct scenario scenario;
    bool ok = scenario_read(&scenario, root, overrides, error) &&
              virtual_accepts(&scenario, error) &&
              capacity_check_memory(&scenario, plan->workers, error);
    if (ok)
        keep_cell(plan, &scenario, values);
    scenario_free(&scenario);
    return ok;
}

/* Texts that differ may only come from different releases, so both are written out anew. */
static bool same_scenario(const char *a, const char *b)
{
    if (strcmp(a, b) == 0)
        return true;
    struct scenario first;
    struct scenario second = {0};
    struct error ignored;
    bool same = scenario_read_text(&first, a, "", (struct overrides){0}, &ignored) &&
                scenario_read_text(&second, b, "", (struct overrides){0}, &ignored) &&
                strcmp(scenario_write_text(&first, &first.arena),
                       scenario_write_text(&second, &second.arena)) == 0;
    scenario_free(&first);
    scenario_free(&second);
    return same;
}

bool plan_has_same_cells(const struct plan *a, const struct plan *b)
{
    bool same = a->cell_count == b->cell_count && a->keys.count == b->keys.count;
    for (size_t cell = 0; same && cell < a->cell_count; cell++) {
        same = same_scenario(a->cells[cell].scenario, b->cells[cell].scenario);
        for (size_t i = 0; same && i < a->keys.count; i++)
            same = strcmp(a->keys.items[i], b->keys.items[i]) == 0 &&
                   strcmp(a->cells[cell].values[i], b->cells[cell].values[i]) == 0;
    }
    return same;
}

void plan_free(struct plan *plan)
{
    free(plan->cells);
    arena_free(&plan->arena);
}
