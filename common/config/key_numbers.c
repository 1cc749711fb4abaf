/* The key types that hold quantities. */
#include "common/config/keys.h"

#include "common/math/random.h"
#include "common/math/tick.h"

#include <math.h>

static bool read_number(const struct key *key, const struct node *node, void *field,
                        const struct key_reading *reading)
{
    double *value = field;
    *value = NAN;
    if (!node)
        return true;
    if (!number_parse(node->text, value, reading->error))
        return false;
    struct range limits = key->limits;
    if (*value < limits.low || (key->above_low && *value == limits.low))
        return fail_input(reading->error, "must be %s %.15g, not %s",
                          key->above_low ? "above" : "at least", limits.low, node->text);
    if (*value > limits.high)
        return fail_input(reading->error, "%s is past the limit of %.15g", node->text, limits.high);
    return true;
}

static const struct node *write_number(const struct key *key, const void *field,
                                       struct arena *arena)
{
    double value = *(const double *)field;
    return isnan(value) ? NULL : node_number(arena, value);
}

const struct key_type key_number = {true, read_number, write_number};

static bool read_numbers(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    struct numbers *numbers = field;
    bool is_list = node && node->kind == NODE_LIST;
    numbers->count = is_list ? node->count : node != NULL;
    numbers->values = arena_doubles(reading->arena, numbers->count);
    struct key item = *key;
    item.type = &key_number;
    for (size_t i = 0; i < numbers->count; i++) {
        if (!key_read(&item, is_list ? node->entries[i].value : node, &numbers->values[i], reading))
            return false;
    }
    return true;
}

static const struct node *write_numbers(const struct key *key, const void *field,
                                        struct arena *arena)
{
    const struct numbers *numbers = field;
    struct node *list = node_new(arena, NODE_LIST, NULL);
    for (size_t i = 0; i < numbers->count; i++)
        node_append(arena, list, NULL, node_number(arena, numbers->values[i]));
    return numbers->count ? list : NULL;
}

const struct key_type key_numbers = {false, read_numbers, write_numbers};

static bool read_count(const struct key *key, const struct node *node, void *field,
                       const struct key_reading *reading)
{
    double value = -1;
    if (node && !read_number(key, node, &value, reading))
        return false;
    if (node && value != floor(value))
        return fail_input(reading->error, "%s is not a whole number", node->text);
    *(int64_t *)field = (int64_t)value;
    return true;
}

static const struct node *write_count(const struct key *key, const void *field, struct arena *arena)
{
    int64_t value = *(const int64_t *)field;
    return value < 0 ? NULL : node_number(arena, (double)value);
}

const struct key_type key_count = {true, read_count, write_count};

static bool read_range(const struct key *key, const struct node *node, void *field,
                       const struct key_reading *reading)
{
    struct range *range = field;
    *range = (struct range){NAN, NAN};
    if (!node)
        return true;
    if (node->kind != NODE_LIST || node->count != 2)
        return fail_at(node, reading->error, "%s: expected a range of two numbers, [low, high]%s",
                       key->name, node->count > 2 ? "; write decimals with a point" : "");
    struct key end = *key;
    end.type = &key_number;
    if (!key_read(&end, node->entries[0].value, &range->low, reading) ||
        !key_read(&end, node->entries[1].value, &range->high, reading))
        return false;
    if (range->low > range->high)
        return fail_at(node, reading->error,
                       "%s: the range [%.15g, %.15g] is reversed; write [low, high]", key->name,
                       range->low, range->high);
    return true;
}

static const struct node *write_range(const struct key *key, const void *field, struct arena *arena)
{
    const struct range *range = field;
    if (isnan(range->low))
        return NULL;
    struct node *list = node_new(arena, NODE_LIST, NULL);
    node_append(arena, list, NULL, node_number(arena, range->low));
    node_append(arena, list, NULL, node_number(arena, range->high));
    return list;
}

const struct key_type key_range = {false, read_range, write_range};

static bool read_duration(const struct key *key, const struct node *node, void *field,
                          const struct key_reading *reading)
{
    nanos *value = field;
    *value = -1;
    if (node && !duration_parse(node->text, value, reading->error))
        return false;
    if (*value == 0 && key->above_low)
        return fail_input(reading->error, "must be longer than zero");
    return true;
}

static const struct node *write_duration(const struct key *key, const void *field,
                                         struct arena *arena)
{
    nanos value = *(const nanos *)field;
    return value < 0 ? NULL : node_bare(arena, duration_format(value).text);
}

const struct key_type key_duration = {true, read_duration, write_duration};

static bool read_tick(const struct key *key, const struct node *node, void *field,
                      const struct key_reading *reading)
{
    *(struct tick *)field = (struct tick){0};
    if (!node)
        return true;
    double parts[] = {1, 1};
    char *rest = arena_format(reading->arena, "%s", node->text);
    if (!number_parse(strsep(&rest, "/"), &parts[0], reading->error) ||
        (rest && !number_parse(rest, &parts[1], reading->error)))
        return false;
    if (!range_holds((struct range){1e-12, 1e12}, parts[0] / parts[1]))
        return fail_input(reading->error, "must be from 1e-12 to 1e12, such as 0.01 or 1/6, not %s",
                          node->text);
    *(struct tick *)field = tick_of_size(parts[0] / parts[1]);
    return true;
}

static const struct node *write_tick(const struct key *key, const void *field, struct arena *arena)
{
    const struct tick *tick = field;
    return tick->size > 0 ? node_number(arena, tick->size) : NULL;
}

const struct key_type key_tick = {true, read_tick, write_tick};

static bool read_seed(const struct key *key, const struct node *node, void *field,
                      const struct key_reading *reading)
{
    return !node || seed_parse(node->text, field, reading->error);
}

static const struct node *write_seed(const struct key *key, const void *field, struct arena *arena)
{
    return node_bare(arena, seed_format(*(const struct seed *)field).text);
}

const struct key_type key_seed = {true, read_seed, write_seed};
