#include "seller/policies/config.h"

#include "common/base/text.h"
#include "seller/policies/policy.h"

#include <math.h>

const struct key KNOWLEDGE_KEYS[] = {
    {KEY("beta", key_range, struct knowledge, beta), NOT_NEGATIVE},
    {KEY("gamma", key_range, struct knowledge, gamma), ANY_NUMBER},
    {KEY("b_p", key_number, struct knowledge, b_p), .limits = {1e-40, 1e40}},
    {KEY("b_theta", key_number, struct knowledge, b_theta), .limits = {1e-40, 1e40}},
    {KEY("c_mu", key_number, struct knowledge, c_mu), .limits = {1e-80, 1e80}},
    {KEY("l_mu", key_number, struct knowledge, l_mu), .limits = {1e-80, 1e80}},
    {0},
};

static bool read_knowledge(const struct key *key, const struct node *node, void *field,
                           const struct key_reading *reading)
{
    bool is_word = node && node->kind == NODE_SCALAR;
    if (is_word && !text_same(node->text, "nothing"))
        return fail_at(node, reading->error,
                       "'knows' must be a map of keys to values, or the word nothing");
    ((struct knowledge *)field)->is_nothing = is_word;
    return key_section.read(key, is_word ? NULL : node, field, reading);
}

static const struct node *write_knowledge(const struct key *key, const void *field,
                                          struct arena *arena)
{
    bool is_nothing = ((const struct knowledge *)field)->is_nothing;
    return is_nothing ? node_text(arena, "nothing", NULL) : key_section.write(key, field, arena);
}

static const struct key_type key_knowledge = {false, read_knowledge, write_knowledge};

/* `knows` comes before `policy` in the table, so it has been read. */
static const char *default_policy(const struct policy_choice *choice)
{
    const struct seller_config *config =
        (const void *)((const char *)choice - offsetof(struct seller_config, policy));
    return isnan(config->knows.beta.low) ? DEFAULT_POLICY_WITHOUT_BOX : DEFAULT_POLICY;
}

static bool read_policy(const struct key *key, const struct node *node, void *field,
                        const struct key_reading *reading)
{
    struct policy_choice *choice = field;
    if (node && node->kind == NODE_LIST)
        return fail_at(node, reading->error, "policy: expected a name, or a map with a 'name'");
    const struct node *map = policy_as_map(reading->arena, node);
    if (!external_read(&choice->external, "policy", map, reading))
        return false;
    if (choice->external) {
        choice->policy = &policy_external;
        return true;
    }
    const struct node *name = node_get(map, "name");
    choice->policy = policy_find(name ? name->text : default_policy(choice), reading->error);
    if (!choice->policy) {
        node_locate(name ? name : map, reading->error);
        return false;
    }
    const char *what = arena_format(reading->arena, "the policy %s", choice->policy->name);
    const struct key keys[] = {
        {.name = "name", .type = &key_ignored}, {.name = "", .keys = choice->policy->keys}, {0}};
    void *settings = arena_new(reading->arena, 1, choice->policy->settings_size);
    choice->settings = settings;
    return keys_read(keys, map, what, settings, reading);
}

static const struct node *write_policy(const struct key *key, const void *field,
                                       struct arena *arena)
{
    const struct policy_choice *choice = field;
    if (choice->external)
        return external_write(choice->external, arena);
    struct node *map = node_new(arena, NODE_MAP, NULL);
    node_put(arena, map, "name", node_text(arena, choice->policy->name, NULL));
    keys_write(choice->policy->keys, choice->settings, map, arena);
    return map;
}

const char *policy_label(const struct policy_choice *choice)
{
    return choice->external ? choice->external->label : choice->policy->name;
}

static const struct key_type key_policy = {false, read_policy, write_policy};

const struct key SELLER_CONFIG_KEYS[] = {
    {KEY("name", key_name, struct seller_config, name), .required = true},
    {KEY("price", key_range, struct seller_config, price), .required = true, NOT_NEGATIVE},
    {KEY("start", key_number, struct seller_config, start), NOT_NEGATIVE},
    {KEY("cost", key_number, struct seller_config, cost), .fallback = "0", NOT_NEGATIVE},
    {KEY("stock", key_number, struct seller_config, stock), POSITIVE},
    {KEY("knows", key_knowledge, struct seller_config, knows), .keys = KNOWLEDGE_KEYS},
    {KEY("policy", key_policy, struct seller_config, policy)},
    {KEY("think", key_duration, struct seller_config, think), .fallback = "0s"},
    {0},
};

void config_withhold(struct seller_config *config)
{
    if (config->knows.is_nothing)
        config->demand = (struct demand_config){config->demand.family, NAN, NAN, NAN, NAN};
}

bool config_check(const struct seller_config *config, const struct node *map, struct error *error)
{
    struct range price = config->price;
    if (price.low == price.high)
        return fail_at(node_near(map, "price"), error,
                       "price: the range is a single point; to hold a price, use the policy fixed");
    if (!isnan(config->start) && !range_holds(price, config->start))
        return fail_at(node_near(map, "start"), error,
                       "start: %.15g is outside the price range [%.15g, %.15g]", config->start,
                       price.low, price.high);
    if (config->knows.beta.high == 0)
        return fail_at(node_near(map, "knows"), error, "knows: beta's upper end must be above 0");
    return true;
}

double config_dispersion(const struct seller_config *config)
{
    double spread = demand_spread(&config->demand, range_at(config->price, 0.5));
    if (!config->demand.family->is_linear)
        return spread;
    /* Without noise the tuned penalty would vanish, and H could not be inverted. */
    double sd = greatest(spread, 1e-5 * fabs(config->demand.intercept) + 1e-30);
    return sd * sd;
}

bool knowledge_has_box(const struct knowledge *knows, size_t seller_count)
{
    return !isnan(knows->beta.low) && (seller_count == 1 || !isnan(knows->gamma.low));
}

struct range knowledge_side(const struct knowledge *knows, bool own)
{
    return own ? range_scale(knows->beta, -1) : knows->gamma;
}
