#include "seller/policies/terms.h"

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
    const struct seller_terms *terms =
        (const void *)((const char *)choice - offsetof(struct seller_terms, policy));
    return isnan(terms->knows.beta.low) ? DEFAULT_POLICY_WITHOUT_BOX : DEFAULT_POLICY;
}

static bool read_policy(const struct key *key, const struct node *node, void *field,
                        const struct key_reading *reading)
{
    struct policy_choice *choice = field;
    if (node && node->kind == NODE_LIST)
        return fail_at(node, reading->error, "policy: expected a name, or a map with a 'name'");
    const struct node *map = policy_as_map(reading->arena, node);
    if (!outside_read(&choice->outside, map, reading))
        return false;
    if (choice->outside) {
        choice->policy = &policy_outside;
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
    if (choice->outside)
        return outside_write(choice->outside, arena);
    struct node *map = node_new(arena, NODE_MAP, NULL);
    node_put(arena, map, "name", node_text(arena, choice->policy->name, NULL));
    keys_write(choice->policy->keys, choice->settings, map, arena);
    return map;
}

const char *policy_label(const struct policy_choice *choice)
{
    return choice->outside ? choice->outside->label : choice->policy->name;
}

static const struct key_type key_policy = {false, read_policy, write_policy};

const struct key SELLER_TERMS_KEYS[] = {
    {KEY("name", key_name, struct seller_terms, name), .required = true},
    {KEY("price", key_range, struct seller_terms, price), .required = true, NOT_NEGATIVE},
    {KEY("start", key_number, struct seller_terms, start), NOT_NEGATIVE},
    {KEY("cost", key_number, struct seller_terms, cost), .fallback = "0", NOT_NEGATIVE},
    {KEY("stock", key_number, struct seller_terms, stock), POSITIVE},
    {KEY("knows", key_knowledge, struct seller_terms, knows), .keys = KNOWLEDGE_KEYS},
    {KEY("policy", key_policy, struct seller_terms, policy)},
    {KEY("think", key_duration, struct seller_terms, think), .fallback = "0s"},
    {0},
};

void terms_withhold(struct seller_terms *terms)
{
    if (terms->knows.is_nothing)
        terms->demand = (struct demand_terms){terms->demand.family, NAN, NAN, NAN, NAN};
}

bool terms_check(const struct seller_terms *terms, const struct node *map, struct error *error)
{
    struct range price = terms->price;
    if (price.low == price.high)
        return fail_at(node_near(map, "price"), error,
                       "price: the range is a single point; to hold a price, use the policy fixed");
    if (!isnan(terms->start) && !range_holds(price, terms->start))
        return fail_at(node_near(map, "start"), error,
                       "start: %.15g is outside the price range [%.15g, %.15g]", terms->start,
                       price.low, price.high);
    if (terms->knows.beta.high == 0)
        return fail_at(node_near(map, "knows"), error, "knows: beta's upper end must be above 0");
    return true;
}

double terms_dispersion(const struct seller_terms *terms)
{
    double spread = demand_spread(&terms->demand, range_at(terms->price, 0.5));
    if (!terms->demand.family->is_linear)
        return spread;
    /* Without noise the tuned penalty would vanish, and H could not be inverted. */
    double sd = greatest(spread, 1e-5 * fabs(terms->demand.intercept) + 1e-30);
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
