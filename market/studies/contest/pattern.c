#include "market/studies/contest/pattern.h"

#include "common/config/yaml.h"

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
    return node_with_key(arena, map, "gamma", node_number(arena, mean));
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
    seller = node_with_key(arena, seller, "changes", common);
    seller = node_with_key(arena, seller, "demand",
                           with_common_gamma(node_get(seller, "demand"), arena));
    seller = node_with_key(arena, seller, "name", node_text(arena, "seat", NULL));
    seller = node_with_key(arena, seller, "count", node_number(arena, (double)seats));
    seller = node_with_key(arena, seller, "policy", node_text(arena, "fixed", NULL));
    seller = node_with_key(arena, seller, "command", node_new(arena, NODE_NULL, NULL));
    struct node *sellers = node_new(arena, NODE_LIST, NULL);
    node_append(arena, sellers, NULL, seller);
    if (scenario->seed_was_drawn)
        root = node_with_key(arena, root, "seed", node_text(arena, "random", NULL));
    root = node_with_key(arena, root, "sellers", sellers);
    struct error ignored; /* what was just written reads back */
    return yaml_read_text(arena, yaml_write_text(arena, root), scenario->path, &ignored);
}

const char *pattern_policy_path(size_t seat, struct arena *arena)
{
    return arena_format(arena, "sellers.seat%zu.policy", seat + 1);
}
