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

/* A list of names, or a map from each name to its levels. */
static bool read_signals(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    static const struct key NAME = {.name = "signals", .type = &key_name};
    struct q_signals *signals = field;
    signals->count = !node ? 0 : node->kind == NODE_SCALAR ? 1 : node->count;
    signals->items = arena_new(reading->arena, signals->count, sizeof *signals->items);
    for (size_t k = 0; node && k < signals->count; k++) {
        struct q_signal *signal = &signals->items[k];
        struct node_entry entry = node->count ? node->entries[k] : (struct node_entry){NULL, node};
        bool has_levels = entry.key && entry.value->kind != NODE_NULL;
        if (!key_read(&NAME, entry.key ? entry.key : entry.value, &signal->name, reading) ||
            !key_numbers.read(key, has_levels ? entry.value : NULL, &signal->levels, reading))
            return false;
        signal->levels = numbers_distinct(signal->levels, reading->arena);
    }
    return true;
}

static const struct node *write_signals(const struct key *key, const void *field,
                                        struct arena *arena)
{
    const struct q_signals *signals = field;
    struct node *map = signals->count ? node_new(arena, NODE_MAP, NULL) : NULL;
    for (size_t k = 0; k < signals->count; k++) {
        const struct node *levels = key_numbers.write(key, &signals->items[k].levels, arena);
        node_put(arena, map, signals->items[k].name,
                 levels ? levels : node_new(arena, NODE_LIST, NULL));
    }
    return map;
}

static const struct key_type key_signals = {false, read_signals, write_signals};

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
    {SETTING(signals, key_signals), ANY_NUMBER},
    {SETTING(table, key_node)},
    {SETTING(table_owner, key_name)},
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
    const struct q_settings *settings = q_settings_of(&seller->config);
    states = pow(states, (double)settings->memory);
    for (size_t k = 0; k < settings->signals.count; k++)
        states *= greatest((double)settings->signals.items[k].levels.count, 1);
    return states;
}

struct q_part *q_parts(const struct seller_profile *seller, size_t *count, struct arena *arena)
{
    const struct q_settings *settings = q_settings_of(&seller->config);
    struct q_part *parts =
        arena_new(arena, settings->signals.count + seller->sellers.count * (size_t)settings->memory,
                  sizeof *parts);
    for (*count = 0; *count < settings->signals.count; ++*count) {
        const struct q_signal *signal = &settings->signals.items[*count];
        parts[*count] = (struct q_part){signal->name, signal->levels, SIZE_MAX, 0};
    }
    for (int age = (int)settings->memory; age > 0; age--) {
        for (size_t j = 0; j < seller->sellers.count; j++) {
            struct grid grid = q_grid_for(seller, j);
            if (q_watches(seller, j))
                parts[(*count)++] =
                    (struct q_part){arena_format(arena, "%s_%d", seller->sellers.items[j], age),
                                    {grid_prices(&grid, arena), grid.count},
                                    j,
                                    age};
        }
    }
    return parts;
}

const struct q_signal *q_signal_named(const struct seller_config *config, const char *name)
{
    const struct q_settings *settings = q_settings_of(config);
    for (size_t k = 0; settings && k < settings->signals.count; k++) {
        if (strcmp(settings->signals.items[k].name, name) == 0)
            return &settings->signals.items[k];
    }
    return NULL;
}

bool q_check_signals(const struct seller_config *config, const struct signals *shown,
                     struct error *error)
{
    const struct q_settings *settings = q_settings_of(config);
    for (size_t k = 0; settings && k < settings->signals.count; k++) {
        struct suggestion suggestion = {.word = settings->signals.items[k].name};
        const struct signal *signal = signals_find(shown, suggestion.word);
        if (signal && signal->timing == SIGNAL_BEFORE_PRICING)
            continue;
        for (size_t j = 0; j < shown->count; j++) {
            if (shown->items[j].timing == SIGNAL_BEFORE_PRICING)
                suggestion_offer(&suggestion, shown->items[j].name);
        }
        return fail_input(error, "signals: the market shows no '%s' before pricing%s",
                          suggestion.word,
                          *suggestion.all ? suggestion_hint(&suggestion).text : "");
    }
    return true;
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
    if (!settings->initial.is_mean_profit && given != 1 && given != actions &&
        (double)given != (double)actions * count_states(seller))
        return fail_input(
            error,
            "q-learning's 'initial' has %zu values; give one, or one for each of the %zu prices",
            given, actions);
    return true;
}
