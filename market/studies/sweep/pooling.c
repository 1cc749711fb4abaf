#include "market/studies/sweep/pooling.h"
#include "common/wire/message.h"

/* How many cells each market has. They differ in the other keys. */
static size_t cells_of_a_market(const struct plan *plan)
{
    for (size_t cell = 1; cell < plan->cell_count; cell++) {
        size_t key = 1;
        while (key < plan->keys.count &&
               strcmp(plan->cells[cell].values[key], plan->cells->values[key]) == 0)
            key++;
        if (key == plan->keys.count)
            return cell;
    }
    return plan->cell_count;
}

static int64_t rounds_in(const struct cell *cell)
{
    struct scenario scenario;
    struct error ignored;
    bool is_read =
        scenario_read_text(&scenario, cell->scenario, "", (struct overrides){0}, &ignored);
    int64_t rounds = is_read ? scenario.rounds : 0;
    scenario_free(&scenario);
    return rounds;
}

bool pooling_check(const struct plan *plan, struct error *error)
{
    if (plan->is_tournament || plan->keys.count == 0 ||
        strcmp(plan->keys.items[0], MARKET_KEY) != 0)
        return fail_input(error, "only a sweep of two or more scenarios can be pooled, since "
                                 "the markets are the unit of its intervals");
    size_t size = cells_of_a_market(plan);
    int64_t first = rounds_in(plan->cells);
    for (size_t cell = size; cell < plan->cell_count; cell += size) {
        int64_t rounds = rounds_in(&plan->cells[cell]);
        if (rounds != first)
            return fail_input(error,
                              "the markets cannot be pooled: %s has %lld rounds and %s has %lld, "
                              "and regret depends on that; give them the same, as with --rounds",
                              plan->cells->values[0], (long long)first, plan->cells[cell].values[0],
                              (long long)rounds);
    }
    return true;
}

static void add_means(struct moments *pooled, const struct moments *own, size_t count)
{
    for (size_t i = 0; i < count; i++)
        moments_add(&pooled[i], own[i].count > 0 ? own[i].mean : NAN);
}

static void add_metrics(struct metric_table *pooled, struct metric_table own, struct arena *arena)
{
    for (const struct metric_means *each = own.items; each && each < own.items + own.count;
         each++) {
        size_t k = 0;
        while (k < pooled->count && strcmp(pooled->items[k].name, each->name) != 0)
            k++;
        size_t capacity = pooled->count;
        if (k == pooled->count) {
            pooled->items = arena_grow(arena, pooled->items, k, &capacity, sizeof *each);
            pooled->items[pooled->count++].name = each->name;
        }
        add_means(&pooled->items[k].mean, &each->mean, 1);
        add_means(&pooled->items[k].closing, &each->closing, 1);
    }
}

/* A seller is pooled by its name, over the markets that have one of that name. */
static void add_seller(struct cell_results *pooled, const struct seller_means *own,
                       struct arena *arena)
{
    size_t seat = 0;
    while (seat < pooled->seller_count && strcmp(pooled->sellers[seat].name, own->name) != 0)
        seat++;
    if (seat == pooled->seller_count) {
        pooled->sellers =
            arena_grow(arena, pooled->sellers, seat, &pooled->seller_capacity, sizeof *own);
        pooled->sellers[pooled->seller_count++] =
            (struct seller_means){own->name, .policy = own->policy};
    }
    struct seller_means *seller = &pooled->sellers[seat];
    if (strcmp(seller->policy, own->policy) != 0)
        seller->policy = SEVERAL_POLICIES;
    add_means(seller->of, own->of, SELLER_AVERAGED_COUNT);
    add_means(&seller->regret, &own->regret, 1);
    add_metrics(&seller->metrics, own->metrics, arena);
}

static void add_market(struct cell_results *pooled, const struct cell_results *own,
                       struct arena *arena)
{
    pooled->runs += own->runs > 0;
    add_means(pooled->of, own->of, MARKET_FIGURE_COUNT);
    add_means(&pooled->regret, &own->regret, 1);
    add_metrics(&pooled->metrics, own->metrics, arena);
    for (size_t seat = 0; seat < own->seller_count; seat++)
        add_seller(pooled, &own->sellers[seat], arena);
    if (own->curve && !pooled->curve)
        pooled->curve = arena_new(arena, POINT_LIMIT, sizeof *pooled->curve);
    for (size_t i = 0; own->curve && i < own->curve_length; i++) {
        pooled->curve[i].round = own->curve[i].round;
        add_means(pooled->curve[i].of, own->curve[i].of, CURVE_FIGURE_COUNT);
        pooled->curve_length += i == pooled->curve_length;
    }
}

static const struct plan *pooled_plan(const struct plan *plan, struct arena *arena)
{
    size_t size = cells_of_a_market(plan);
    struct plan *pooled = arena_new(arena, 1, sizeof *pooled);
    *pooled = (struct plan){.title = plan->title,
                            .command = plan->command,
                            .keys = {plan->keys.items + 1, plan->keys.count - 1},
                            .cells = arena_new(arena, size, sizeof *pooled->cells),
                            .cell_count = size,
                            .seeds = (int64_t)(plan->cell_count / size)};
    for (size_t cell = 0; cell < size; cell++)
        pooled->cells[cell] =
            (struct cell){plan->cells[cell].scenario, .values = plan->cells[cell].values + 1};
    return pooled;
}

struct results *pooling_results(struct results *results)
{
    struct arena *arena = &results->arena;
    const struct plan *plan = pooled_plan(results->plan, arena);
    struct results *pooled = arena_new(arena, 1, sizeof *pooled);
    *pooled = (struct results){
        plan, arena_new(arena, plan->cell_count, sizeof *pooled->cells), .focus = results->focus,
        .slopes = slopes_pool(results->slopes, plan->cell_count, arena), .is_pooled = true};
    for (size_t cell = 0; cell < results->plan->cell_count; cell++)
        add_market(&pooled->cells[cell % plan->cell_count], &results->cells[cell], arena);
    for (size_t i = 0; i < 3 * plan->cell_count; i++)
        pooled->cells[i / 3].price_quartiles[i % 3] = NAN;
    return pooled;
}
