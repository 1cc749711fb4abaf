/* Reads a table that `market export --table` wrote, for a Q-learner to start from. */
#include "common/base/text.h"
#include "common/table/columns.h"
#include "seller/policies/q_learning.h"

struct loading {
    struct seller_profile *seller;
    const char *owner; /* who learnt the table */
    struct columns table;
    struct arena *arena; /* of the work */
    struct error *error;
};

static bool is_state_column(const struct loading *work, size_t column)
{
    return column < columns_find(&work->table, "price") &&
           !q_signal_named(&work->seller->config, work->table.titles[column]);
}

/* Whether a title such as south_1 is of that seller. */
static bool is_of_seller(const char *title, const char *name, struct arena *arena)
{
    const char *end = strrchr(title, '_');
    return end && text_same(arena_text(arena, title, (size_t)(end - title)), name);
}

/* A table may have been learnt in another seat. Its owner's prices stand for this seller's, and its
 * rivals' for these rivals', in order. */
static size_t column_of_price(const struct loading *work, const struct q_part *part)
{
    const struct seller_profile *seller = work->seller;
    const char *owner = work->owner;
    const char *age = arena_format(work->arena, "_%d", part->age);
    bool is_own = part->whose == seller->index;
    size_t to_skip = is_own ? 0 : part->whose - (part->whose > seller->index);
    for (size_t column = 0; column < work->table.count; column++) {
        const char *title = work->table.titles[column];
        if (is_state_column(work, column) && text_ends_with(title, age) &&
            is_of_seller(title, owner, work->arena) == is_own && to_skip-- == 0)
            return column;
    }
    return NO_COLUMN;
}

static const double *read_column(const struct loading *work, size_t column, const char *title)
{
    if (column != NO_COLUMN)
        return columns_numbers(&work->table, column, work->arena, work->error);
    error_set(work->error, ERROR_INPUT,
              "there is no column for %s; give the seller the state, memory, signals and number of "
              "rivals that the table was learnt with, and if another seller learnt it, name that "
              "one in table_owner",
              title);
    return NULL;
}

/* A signal that is given no levels takes the table's. */
static bool take_levels(const struct loading *work, struct q_signals *signals, struct arena *arena)
{
    struct q_signal *items = arena_new(arena, signals->count, sizeof *items);
    for (size_t k = 0; k < signals->count; k++) {
        items[k] = signals->items[k];
        const double *values =
            read_column(work, columns_find(&work->table, items[k].name), items[k].name);
        if (!values)
            return false;
        if (items[k].levels.count == 0)
            items[k].levels =
                numbers_distinct((struct numbers){(double *)values, work->table.row_count}, arena);
    }
    signals->items = items;
    return true;
}

/* Appends a part's place to each row's number. A spreadsheet may have rounded the values. */
static bool add_part(const struct loading *work, const struct q_part *part, size_t column,
                     size_t *entries)
{
    const double *values = read_column(work, column, part->title);
    struct numbers known = part->values;
    double allowed =
        0.01 * (known.values[known.count - 1] - known.values[0]) / (double)known.count +
        1e-9 * fabs(known.values[0]);
    for (size_t row = 0; values && row < work->table.row_count; row++) {
        size_t place = signal_level_near(known, values[row]);
        if (fabs(known.values[place] - values[row]) > allowed)
            return fail_input(
                work->error,
                "row %zu, column '%s': %.10g is none of this seller's %zu values from "
                "%.10g to %.10g; give it the prices, grid, rival_grid and signals that "
                "the table was learnt with",
                work->table.rows[row].number, work->table.titles[column], values[row], known.count,
                known.values[0], known.values[known.count - 1]);
        entries[row] = entries[row] * known.count + place;
    }
    return values != NULL;
}

/* Each row's place in the table of this seller, which has `size` entries. NULL on error. */
static size_t *place_rows(const struct loading *work, size_t *size)
{
    size_t count = 0;
    const struct q_part *parts = q_parts(work->seller, &count, work->arena);
    struct grid grid = grid_of(work->seller);
    struct q_part action = {"price", {grid_prices(&grid, work->arena), grid.count}, SIZE_MAX, 0};
    size_t *entries = arena_new(work->arena, work->table.row_count, sizeof *entries);
    *size = 1;
    for (size_t k = 0; k <= count; k++) {
        const struct q_part *part = k < count ? &parts[k] : &action;
        if (!add_part(work, part,
                      part->whose == SIZE_MAX ? columns_find(&work->table, part->title)
                                              : column_of_price(work, part),
                      entries))
            return NULL;
        *size *= part->values.count;
    }
    return entries;
}

static bool take_values(const struct loading *work, struct numbers *initial, struct arena *arena)
{
    const size_t *entries = place_rows(work, &initial->count);
    const double *values =
        entries ? read_column(work, columns_find(&work->table, "value"), "value") : NULL;
    if (!values)
        return false;
    if (work->table.row_count != initial->count)
        return fail_input(work->error,
                          "it has %zu rows, and this seller's table has %zu; give it the state, "
                          "memory, signals and prices that the table was learnt with",
                          work->table.row_count, initial->count);
    initial->values = arena_doubles(arena, initial->count);
    bool *is_set = arena_new(work->arena, initial->count, sizeof *is_set);
    for (size_t row = 0; row < work->table.row_count; row++) {
        if (is_set[entries[row]] || fabs(values[row]) > KEY_HUGE)
            return fail_input(work->error, "row %zu %s", work->table.rows[row].number,
                              is_set[entries[row]] ? "repeats the state and price of an earlier one"
                                                   : "has too large a value");
        is_set[entries[row]] = true;
        initial->values[entries[row]] = values[row];
    }
    return true;
}

bool q_table_load(struct seller_profile *seller, struct arena *arena, struct error *error)
{
    const struct q_settings *typed = q_settings_of(&seller->config);
    if (!typed || !typed->table)
        return true;
    struct q_settings *settings = arena_new(arena, 1, sizeof *settings);
    *settings = *typed;
    settings->table = NULL;
    settings->table_owner = NULL;
    settings->initial = (struct q_initial){0};
    settings->initial_range = (struct range){NAN, NAN};
    seller->config.policy.settings = settings;
    struct loading work = {seller, typed->table_owner ? typed->table_owner : seller->config.name,
                           .arena = arena_within(arena), .error = error};
    const char *text = node_read_file(typed->table, work.arena, error);
    bool ok = text && columns_read(&work.table, text, "value", work.arena, error) &&
              take_levels(&work, &settings->signals, arena) &&
              take_values(&work, &settings->initial.values, arena);
    if (text && !ok)
        error_prefix(error, "%s: ", node_path(typed->table, work.arena));
    if (!ok)
        error_prefix(error, "table: ");
    arena_free(work.arena);
    return ok;
}
