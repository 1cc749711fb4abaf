#include "market/studies/contest/pattern.h"

#include "common/config/yaml.h"

static const struct node *with(const struct node *map, const char *key, const struct node *value,
                               struct arena *arena)
{
    return node_with(arena, map, node_text(arena, key, NULL), value);
}

/* A gamma by name stands for every rival, as the mean of its numbers. */
static const struct node *with_common_gamma(const struct node *map, struct arena *arena)
{
    const struct node *gamma = node_get(map, "gamma");
    if (!gamma || gamma->kind != NODE_MAP)
        return map;
    double mean = 0;
    for (size_t i = 0; i < gamma->count; i++) {
        double value = 0;
        struct error ignored;
        number_parse(gamma->entries[i].value->text, &value, &ignored);
        mean += value / (double)gamma->count;
    }
    return with(map, "gamma", node_number(arena, mean), arena);
}

const struct node *pattern_market(const struct scenario *scenario, size_t seats,
                                  struct arena *arena)
{
    const struct node *root = scenario_write(scenario, arena);
    const struct node *seller = node_get(root, "sellers")->entries[0].value;
    const struct node *changes = node_get(seller, "changes");
    struct node *common = node_new(arena, changes ? NODE_LIST : NODE_NULL, NULL);
    for (size_t i = 0; changes && i < changes->count; i++)
        node_append(arena, common, NULL, with_common_gamma(changes->entries[i].value, arena));
    seller = with(seller, "changes", common, arena);
    seller = with(seller, "demand", with_common_gamma(node_get(seller, "demand"), arena), arena);
    seller = with(seller, "name", node_text(arena, "seat", NULL), arena);
    seller = with(seller, "count", node_number(arena, (double)seats), arena);
    seller = with(seller, "policy", node_text(arena, "fixed", NULL), arena);
    seller = with(seller, "command", node_new(arena, NODE_NULL, NULL), arena);
    struct node *sellers = node_new(arena, NODE_LIST, NULL);
    node_append(arena, sellers, NULL, seller);
    if (scenario->seed_was_drawn)
        root = with(root, "seed", node_text(arena, "random", NULL), arena);
    root = with(root, "sellers", sellers, arena);
    struct error ignored; /* what was just written reads back */
    return yaml_read_text(arena, yaml_write_text(arena, root), scenario->path, &ignored);
}

const char *pattern_policy_path(size_t seat, struct arena *arena)
{
    return arena_format(arena, "sellers.seat%zu.policy", seat + 1);
}
