#include "market/studies/contest/pattern.h"

#include "common/config/yaml.h"

static double number_of(const struct node *node)
{
    double value = 0;
    struct error ignored; /* the scenario has just written it */
    number_parse(node->text, &value, &ignored);
    return value;
}

/* The key may hold a number or a list of them, or be absent. */
static const struct node *with_scaled(const struct node *map, const char *key, double factor,
                                      struct arena *arena)
{
    const struct node *value = map && map->kind == NODE_MAP ? node_get(map, key) : NULL;
    if (!value || factor == 1)
        return map;
    struct node *list = node_new(arena, NODE_LIST, NULL);
    for (size_t i = 0; i < value->count; i++)
        node_append(arena, list, NULL,
                    node_number(arena, factor * number_of(value->entries[i].value)));
    return node_with_key(arena, map, key,
                         value->kind == NODE_LIST ? list
                                                  : node_number(arena, factor * number_of(value)));
}

/* What multiplies the duopoly's numbers. */
struct growth {
    double of_a_rival; /* its effect, so that all of them together weigh as the one did */
    double of_buyers;  /* whom the sellers share */
};

/* Of a seller's demand or one of its changes. A gamma by name stands for every rival, as the mean
 * of its numbers. */
static const struct node *demand_for_all(const struct node *map, struct growth growth,
                                         bool shares_buyers, struct arena *arena)
{
    const struct node *gamma = node_get(map, "gamma");
    double mean = 0;
    for (size_t i = 0; gamma && i < gamma->count; i++)
        mean += number_of(gamma->entries[i].value) / (double)gamma->count;
    if (gamma && gamma->kind == NODE_MAP)
        map = node_with_key(arena, map, "gamma", node_number(arena, mean));
    if (!shares_buyers)
        return with_scaled(map, "gamma", growth.of_a_rival, arena);
    return with_scaled(with_scaled(map, "intercept", growth.of_buyers, arena), "beta",
                       growth.of_buyers, arena);
}

/* A matrix stands for every pair, as its mean. So many shocks cannot all be strongly opposed. */
static const struct node *with_common_correlation(const struct node *root, size_t seats,
                                                  struct arena *arena)
{
    const struct node *given = node_get(root, "noise_correlation");
    if (!given || given->count == seats)
        return root;
    double n = (double)given->count;
    double mean = given->kind == NODE_LIST ? 0 : number_of(given);
    for (size_t i = 0; i < given->count; i++) {
        const struct node *row = given->entries[i].value;
        for (size_t j = 0; j < row->count; j++)
            mean += i == j ? 0 : number_of(row->entries[j].value) / (n * (n - 1));
    }
    double lowest = -1 / greatest((double)seats - 1, 1);
    return node_with_key(arena, root, "noise_correlation",
                         node_number(arena, mean < lowest ? -mean * lowest : mean));
}

const struct node *pattern_market(const struct scenario *scenario, size_t seats, bool grows,
                                  struct arena *arena)
{
    const struct node *root =
        with_common_correlation(scenario_write(scenario, arena), seats, arena);
    struct growth growth = {1, 1};
    if (grows && seats > 2)
        growth = (struct growth){1 / ((double)seats - 1), (double)seats / 2};
    bool shares = scenario->traits.shares_buyers;
    if (node_get(root, "segments"))
        root = node_with_key(
            arena, root, "segments",
            with_scaled(node_get(root, "segments"), "buyers", growth.of_buyers, arena));
    const struct node *seller = node_get(root, "sellers")->entries[0].value;
    const struct node *changes = node_get(seller, "changes");
    struct node *common = node_new(arena, changes ? NODE_LIST : NODE_NULL, NULL);
    for (size_t i = 0; changes && i < changes->count; i++)
        node_append(arena, common, NULL,
                    demand_for_all(changes->entries[i].value, growth, shares, arena));
    seller = node_with_key(arena, seller, "changes", common);
    seller = node_with_key(arena, seller, "demand",
                           demand_for_all(node_get(seller, "demand"), growth, shares, arena));
    if (node_get(seller, "knows"))
        seller = node_with_key(
            arena, seller, "knows",
            with_scaled(node_get(seller, "knows"), "gamma", growth.of_a_rival, arena));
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
