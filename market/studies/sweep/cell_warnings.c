#include "market/studies/sweep/cell_warnings.h"

#include "market/core/game/briefing.h"
#include "market/core/measure/equilibrium.h"

enum {
    AT_A_BOUND = WARNING_LIMIT, /* the kind that follows a scenario's own */
    NAMED_CELL_LIMIT = 6
};

static void add(struct cell_warning *warning, const char *text, size_t cell, struct arena *arena)
{
    if (!warning->text)
        warning->text = arena_format(arena, "%s", text);
    warning->cells = arena_grow(arena, warning->cells, warning->cell_count, &warning->cell_capacity,
                                sizeof cell);
    warning->cells[warning->cell_count++] = cell;
}

/* Where the cheapest takes the market, Nash prices at the floor are no surprise. */
static void look_at(const struct plan *plan, size_t cell, struct cell_warning *by_kind,
                    struct arena *arena)
{
    struct scenario scenario;
    struct error ignored;
    if (scenario_read_text(&scenario, plan->cells[cell].scenario, "", (struct overrides){0},
                           &ignored)) {
        struct arena *own = &scenario.arena;
        struct warnings warnings = briefing_warnings(&scenario, own);
        for (size_t i = 0; i < warnings.count; i++)
            add(&by_kind[warnings.kinds[i]], warnings.texts[i], cell, arena);
        const char *bounds =
            scenario.traits.favours_cheapest
                ? NULL
                : equilibrium_describe_bounds(&scenario, equilibrium_at_start(&scenario, own), own);
        if (bounds)
            add(&by_kind[AT_A_BOUND], bounds, cell, arena);
    }
    scenario_free(&scenario);
}

struct cell_warnings cell_warnings_find(const struct plan *plan, struct arena *arena)
{
    struct cell_warning *by_kind = arena_new(arena, AT_A_BOUND + 1, sizeof *by_kind);
    for (size_t cell = 0; !plan->is_tournament && cell < plan->cell_count; cell++)
        look_at(plan, cell, by_kind, arena);
    struct cell_warnings warnings = {by_kind, 0};
    for (size_t kind = 0; kind <= AT_A_BOUND; kind++) {
        by_kind[kind].was_logged = kind != AT_A_BOUND &&
                                   by_kind[kind].cell_count == plan->cell_count &&
                                   plan->warned.count;
        if (by_kind[kind].text)
            by_kind[warnings.count++] = by_kind[kind];
    }
    return warnings;
}

const char *cell_warning_describe(const struct cell_warning *warning, const struct plan *plan,
                                  struct arena *arena)
{
    size_t count = warning->cell_count;
    if (plan->cell_count == 1)
        return warning->text;
    if (count == plan->cell_count)
        return arena_format(arena, "in every cell; in the first: %s", warning->text);
    const char *list = "";
    for (size_t i = 0; i < count && i < NAMED_CELL_LIMIT; i++)
        list = arena_format(arena, "%s%s%s", list, i ? ", " : "",
                            plan_cell_label(plan, warning->cells[i], arena));
    if (count > NAMED_CELL_LIMIT)
        list = arena_format(arena, "%s and %zu more", list, count - NAMED_CELL_LIMIT);
    return arena_format(arena,
                        count > 1 ? "in the cells %s; in the first: %s" : "in the cell %s: %s",
                        list, warning->text);
}
