#include "common/base/text.h"
#include "seller/policies/q_learning.h"

enum {
    TABLE_LIMIT_GIB = 4
};

static const char MEAN_PROFIT[] = "mean-profit";

static bool read_initial(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    struct q_initial *initial = field;
    *initial = (struct q_initial){.is_mean_profit = text_same(node->text, MEAN_PROFIT)};
    return initial->is_mean_profit || key_numbers.read(key, node, &initial->values, reading);
}

static const struct node *write_initial(const struct key *key, const void *field,
                                        struct arena *arena)
{
    const struct q_initial *initial = field;
    return initial->is_mean_profit ? node_text(arena, MEAN_PROFIT, NULL)
                                   : key_numbers.write(key, &initial->values, arena);
}

static const struct key_type key_initial = {false, read_initial, write_initial};

static bool read_rival_grids(const struct key *key, const struct node *node, void *field,
                             const struct key_reading *reading)
{
    struct rival_grids *grids = field;
    bool is_by_name = node && node->kind == NODE_MAP;
    grids->count = is_by_name ? node->count : node != NULL;
    grids->items = arena_new(reading->arena, grids->count, sizeof *grids->items);
    for (size_t i = 0; i < grids->count; i++) {
        grids->items[i].name = is_by_name ? node->entries[i].key->text : NULL;
        if (!key_range.read(key, is_by_name ? node->entries[i].value : node, &grids->items[i].span,
                            reading))
            return false;
    }
    return true;
}

static const struct node *write_rival_grids(const struct key *key, const void *field,
                                            struct arena *arena)
{
    const struct rival_grids *grids = field;
    struct node *map = grids->count ? node_new(arena, NODE_MAP, NULL) : NULL;
    for (size_t i = 0; i < grids->count; i++) {
        const struct node *span = key_range.write(key, &grids->items[i].span, arena);
        if (!grids->items[i].name)
            return span;
        node_put(arena, map, grids->items[i].name, span);
    }
    return map;
}

static const struct key_type key_rival_grids = {false, read_rival_grids, write_rival_grids};

#define SETTING(name, type) KEY(#name, type, struct q_settings, name)
#define CHOICES(first, ...)                                                                        \
    .fallback = (first), .choices = (const char *const[])                                          \
    {                                                                                              \
        first, __VA_ARGS__, NULL                                                                   \
    }

const struct key Q_KEYS[] = {
    {.name = "", .keys = GRID_KEYS},
    {SETTING(learning_rate, key_number), .fallback = "0.15", PROBABILITY},
    {SETTING(discount, key_number), .fallback = "0.95", .limits = {0, 0.999999}},
    {SETTING(exploration, key_number), .fallback = "1", PROBABILITY, .is_quiet = true},
    {SETTING(exploration_decay, key_number), NOT_NEGATIVE},
    {SETTING(initial, key_initial), .fallback = "0", ANY_NUMBER},
    {SETTING(initial_range, key_range), ANY_NUMBER},
    {KEY("rival_grid", key_rival_grids, struct q_settings, rival_grids), NOT_NEGATIVE},
    {SETTING(state, key_choice), CHOICES("all", "rivals", "none"), .is_quiet = true},
    {SETTING(memory, key_count), .fallback = "1", .limits = {1, 30}, .is_quiet = true},
    {SETTING(ties, key_choice), CHOICES("lowest", "random"), .is_quiet = true},
    {SETTING(updates, key_choice), CHOICES("rounds", "moves"), .is_quiet = true},
    {SETTING(delay, key_count), .fallback = "0", .limits = {0, PRICE_LAG_LIMIT}, .is_quiet = true},
    {0},
};

const struct q_settings *q_settings_of(const struct seller_config *config)
{
    return config->policy.policy == &policy_q_learning ? config->policy.settings : NULL;
}

const struct range *q_rival_span(const struct seller_profile *seller, size_t rival)
{
    const struct rival_grids *grids = &q_settings_of(&seller->config)->rival_grids;
    for (size_t i = 0; rival != seller->index && i < grids->count; i++) {
        if (!grids->items[i].name || text_same(grids->items[i].name, seller->sellers.items[rival]))
            return &grids->items[i].span;
    }
    return NULL;
}

struct grid q_grid_for(const struct seller_profile *seller, size_t whose)
{
    const struct range *span = q_rival_span(seller, whose);
    return span ? grid_over(*span, q_settings_of(&seller->config)->grid.prices, seller->tick)
                : grid_of(seller);
}

bool q_watches(const struct seller_profile *seller, size_t whose)
{
    int state = q_settings_of(&seller->config)->state;
    return state == STATE_ALL_PRICES || (state == STATE_RIVALS && whose != seller->index);
}

static double count_states(const struct seller_profile *seller)
{
    double states = 1;
    for (size_t j = 0; j < seller->sellers.count; j++)
        states *= q_watches(seller, j) ? (double)q_grid_for(seller, j).count : 1;
    return pow(states, (double)q_settings_of(&seller->config)->memory);
}

double q_memory(const struct seller_profile *seller)
{
    return count_states(seller) *
           (double)((grid_of(seller).count + 1) * sizeof(double) + sizeof(uint16_t));
}

static bool check_rival_names(const struct seller_profile *seller, struct error *error)
{
    const struct rival_grids *grids = &q_settings_of(&seller->config)->rival_grids;
    for (size_t i = 0; i < grids->count && grids->items[i].name; i++) {
        struct suggestion suggestion = {.word = grids->items[i].name};
        size_t j = 0;
        for (; j < seller->sellers.count && !text_same(seller->sellers.items[j], suggestion.word);
             j++)
            suggestion_offer(&suggestion, seller->sellers.items[j]);
        if (j == seller->sellers.count)
            return fail_unknown(error, "seller in rival_grid", &suggestion);
    }
    return true;
}

bool q_check(const struct seller_profile *seller, struct error *error)
{
    const struct q_settings *settings = q_settings_of(&seller->config);
    size_t actions = grid_of(seller).count;
    size_t given = settings->initial.values.count;
    if (q_memory(seller) > TABLE_LIMIT_GIB * 0x1p30)
        return fail_input(
            error,
            "a Q-table for %zu prices and %zu sellers has %.3g entries, and is past the "
            "memory limit of %d GiB; use fewer prices or sellers, a shorter memory, "
            "or state: none",
            actions, seller->sellers.count, (double)actions * count_states(seller),
            TABLE_LIMIT_GIB);
    if (!grid_check(seller, error) || !check_rival_names(seller, error))
        return false;
    if (!settings->initial.is_mean_profit && given != 1 && given != actions)
        return fail_input(
            error,
            "q-learning's 'initial' has %zu values; give one, or one for each of the %zu prices",
            given, actions);
    return true;
}
