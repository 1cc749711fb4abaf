#include "market/commands/sweep_grid.h"

#include "common/base/text.h"
#include "common/program/file.h"
#include "market/commands/scenario_flags.h"
#include "market/commands/sweep_flow.h"

#include <string.h>

const struct cli_flag GRID_FLAGS[] = {
    {"vary", "KEY=A,B,C", "try each of these values for a key, as in --set; may be repeated",
     false},
    {0},
};

/* The cells are all the combinations of one value from each axis. */
struct grid {
    struct plan *plan;
    const struct node *root;
    struct override *overrides; /* those that every cell has, then one an axis */
    size_t shared_count;
    struct texts *axes;
    size_t axis_count;
    const char **values; /* of the cell being added, by key */
};

bool sweep_grid_parse_axis(struct override *override, const char *text, struct arena *arena,
                           struct error *error)
{
    if (!override_parse(override, "vary", text, arena, error))
        return false;
    if (text_same(override->path, "policy"))
        override->path = "sellers.*.policy";
    return true;
}

static bool add_axis(struct grid *grid, const char *text, struct error *error)
{
    struct plan *plan = grid->plan;
    struct override *override = &grid->overrides[grid->shared_count + grid->axis_count];
    if (!sweep_grid_parse_axis(override, text, &plan->arena, error))
        return false;
    if (text_same(override->path, "seed"))
        return fail_input(error, "%s: seeds are varied with --seed and --seeds", override->flag);
    for (size_t i = 0; i < plan->keys.count; i++) {
        if (text_same(plan->keys.items[i], override->path))
            return fail_input(error, "%s: this key is varied twice", override->flag);
    }
    plan->keys.items[plan->keys.count++] = override->path;
    return sweep_flow_split(override->value, override->flag, &grid->axes[grid->axis_count++],
                            &plan->arena, error);
}

static bool add_cells(struct grid *grid, size_t axis, struct error *error)
{
    if (axis == grid->axis_count)
        return plan_add_cell(grid->plan, grid->root,
                             (struct overrides){grid->overrides, grid->shared_count + axis},
                             grid->values, error);
    size_t key = grid->plan->keys.count - grid->axis_count + axis;
    struct override *override = &grid->overrides[grid->shared_count + axis];
    const char *last_key = strrchr(override->path, '.');
    const char **labels = last_key && text_same(last_key, ".policy")
                              ? sweep_flow_labels(grid->axes[axis], &grid->plan->arena)
                              : grid->axes[axis].items;
    for (size_t i = 0; i < grid->axes[axis].count; i++) {
        override->value = grid->axes[axis].items[i];
        grid->values[key] = labels[i];
        if (!add_cells(grid, axis + 1, error))
            return false;
    }
    return true;
}

bool sweep_grid_add(struct plan *plan, const struct cli_call *call, const struct node *root,
                    struct error *error)
{
    struct arena *arena = &plan->arena;
    struct overrides shared;
    if (!overrides_from_flags(&shared, call, arena, error))
        return false;
    size_t most = call->flag_count + 1;
    struct grid grid = {.plan = plan,
                        .overrides = arena_new(arena, most, sizeof *grid.overrides),
                        .shared_count = shared.count,
                        .axes = arena_new(arena, most, sizeof *grid.axes),
                        .values = arena_new(arena, most, sizeof *grid.values)};
    memcpy(grid.overrides, shared.items, shared.count * sizeof *shared.items);
    plan->keys.items = arena_new(arena, most, sizeof(char *));
    if (call->operand_count > 1) {
        plan->keys.items[plan->keys.count++] = MARKET_KEY;
        plan->title = arena_format(arena, "%zu scenarios", call->operand_count);
    }
    for (size_t i = 0; i < call->flag_count; i++) {
        if (strcmp(call->flags[i].name, "vary") == 0 &&
            !add_axis(&grid, call->flags[i].value, error))
            return false;
    }
    for (size_t i = 0; i < call->operand_count; i++) {
        grid.root = root ? root : file_read_yaml(arena, call->operands[i], error);
        grid.values[0] = scenario_title_of_file(call->operands[i], arena);
        if (!grid.root || !add_cells(&grid, 0, error))
            return false;
    }
    return true;
}
