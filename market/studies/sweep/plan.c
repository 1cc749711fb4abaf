#include "market/studies/sweep/plan.h"

#include "common/base/text.h"
#include "common/program/log.h"
#include "market/core/game/briefing.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/deployment/capacity.h"
#include "market/drivers/virtual/virtual.h"
#include "market/studies/sweep/batch_size.h"
#include "seller/external/runtime/runtime.h"

#include <stdlib.h>
#include <string.h>

const char *const RANKINGS[] = {"regret", "revenue", "profit", NULL};

const char *const MEDIUM_NAMES[MEDIUM_COUNT] = {"virtual", "local", "served", "replayed"};

bool ranking_parse(const char *text, enum ranking *ranking, struct error *error)
{
    for (enum ranking each = 0; text && each < RANKING_COUNT; each++) {
        if (text_same(text, RANKINGS[each])) {
            *ranking = each;
            return true;
        }
    }
    return !text ||
           fail_input(error, "--rank: expected revenue, profit or regret, not '%.80s'", text);
}

/* Each is said once, however many cells it holds for. */
static void warn(struct plan *plan, struct scenario *scenario)
{
    struct warnings warnings = briefing_warnings(scenario, &scenario->arena);
    plan->warned.arena = &plan->arena;
    for (size_t i = 0; i < warnings.count && plan->warned.count < WARNING_LIMIT; i++) {
        if (name_index_find(&plan->warned, warnings.texts[i]) != NAME_ABSENT)
            continue;
        name_index_add(&plan->warned, arena_format(&plan->arena, "%s", warnings.texts[i]));
        log_line("warning: %s", warnings.texts[i]);
    }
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
    *cell = (struct cell){
        arena_format(&plan->arena, "%s", scenario_write_text(scenario, &scenario->arena)),
        .origin = arena_format(&plan->arena, "%s", scenario->path), .batch_size = 1, .width = 1};
    if (plan->medium == MEDIUM_VIRTUAL && !plan->league.entrants)
        batch_size_choose(cell, scenario, plan->workers, &plan->arena);
    cell->values = arena_new(&plan->arena, plan->keys.count, sizeof *cell->values);
    for (size_t i = 0; i < plan->keys.count; i++)
        cell->values[i] = arena_format(&plan->arena, "%s", values[i]);
}

static bool can_be_played_here(struct plan *plan, struct scenario *scenario, struct error *error)
{
    return (plan->medium != MEDIUM_VIRTUAL || virtual_accepts(scenario, error)) &&
           (plan->medium != MEDIUM_REPLAY || recording_suits(plan->recording, scenario, error)) &&
           capacity_check_memory(scenario, plan->workers, error) &&
           external_policies_find(scenario, runtime_of_process(), error) &&
           (plan->league.entrants || external_policies_try(scenario, &plan->tried, error));
}

bool plan_add_cell(struct plan *plan, const struct node *root, struct overrides overrides,
                   const char *const *values, struct error *error)
{
    if (plan->cell_count == CELL_LIMIT)
        return fail_input(error, "more cells than the limit of %d", CELL_LIMIT);
    plan->tried.arena = &plan->arena;
    struct scenario scenario;
    bool ok =
        scenario_read(&scenario, root, overrides, error) &&
        (plan->medium == MEDIUM_SERVED ? models_prepare(&scenario, runtime_of_process(), error)
                                       : can_be_played_here(plan, &scenario, error));
    if (ok) {
        warn(plan, &scenario);
        keep_cell(plan, &scenario, values);
    }
    scenario_free(&scenario);
    return ok;
}

const char *plan_cell_label(const struct plan *plan, size_t cell, struct arena *arena)
{
    const char *label = plan->keys.count ? "" : plan->title;
    for (size_t i = 0; i < plan->keys.count; i++)
        label = arena_format(arena, "%s%s%s=%s", label, i ? " " : "", plan->keys.items[i],
                             plan->cells[cell].values[i]);
    return label;
}

/* Both are to be freed whatever the result. */
static bool read_both(struct scenario pair[2], const char *a, const char *b)
{
    struct error ignored;
    pair[1] = (struct scenario){0};
    return scenario_read_text(&pair[0], a, "", (struct overrides){0}, &ignored) &&
           scenario_read_text(&pair[1], b, "", (struct overrides){0}, &ignored);
}

/* Texts that differ may only come from different releases, so both are written out anew. */
static const char *scenario_change(const char *a, const char *b, struct arena *arena)
{
    if (strcmp(a, b) == 0)
        return NULL;
    struct scenario pair[2];
    const char *phrase = "a scenario cannot be read";
    if (read_both(pair, a, b)) {
        struct difference found = scenario_difference(&pair[0], &pair[1], &pair[0].arena);
        phrase = found.path ? arena_format(arena, "it has %s for %s, not %s", found.left,
                                           found.path, found.right)
                            : NULL;
    }
    scenario_free(&pair[0]);
    scenario_free(&pair[1]);
    return phrase;
}

const char *plan_difference(const struct plan *a, const struct plan *b, struct arena *arena)
{
    if (a->medium != b->medium)
        return arena_format(arena, "its runs are %s, not %s", MEDIUM_NAMES[a->medium],
                            MEDIUM_NAMES[b->medium]);
    if (a->replayed && b->replayed && strcmp(a->replayed, b->replayed) != 0)
        return "it replays another run";
    bool same = a->cell_count == b->cell_count && a->keys.count == b->keys.count;
    for (size_t cell = 0; same && cell < a->cell_count; cell++) {
        for (size_t i = 0; same && i < a->keys.count; i++)
            same = strcmp(a->keys.items[i], b->keys.items[i]) == 0 &&
                   strcmp(a->cells[cell].values[i], b->cells[cell].values[i]) == 0;
    }
    const char *phrase = same ? NULL : "it varies other keys or values";
    for (size_t cell = 0; !phrase && cell < a->cell_count; cell++)
        phrase = scenario_change(a->cells[cell].scenario, b->cells[cell].scenario, arena);
    return phrase;
}

const char *plan_changed_policy(const struct plan *before, const struct plan *after,
                                struct arena *arena)
{
    const char *label = NULL;
    for (size_t cell = 0; !label && cell < before->cell_count && cell < after->cell_count; cell++) {
        struct scenario pair[2];
        if (read_both(pair, before->cells[cell].scenario, after->cells[cell].scenario))
            label = external_policies_changed(&pair[0], &pair[1], arena);
        scenario_free(&pair[0]);
        scenario_free(&pair[1]);
    }
    return label;
}

void plan_free(struct plan *plan)
{
    free(plan->cells);
    arena_free(&plan->arena);
}
