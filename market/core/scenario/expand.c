#include "market/core/scenario/expand.h"

#include "common/base/text.h"
#include "common/config/yaml.h"
#include "seller/policies/policy.h"

#include <string.h>
#include <strings.h>

static const char SELLERS_PREFIX[] = "sellers.";

static bool leads_into_sellers(const struct override *override)
{
    return strncasecmp(override->path, SELLERS_PREFIX, strlen(SELLERS_PREFIX)) == 0;
}

/* `upper` wins key by key. */
static const struct node *overlay(struct arena *arena, const struct node *lower,
                                  const struct node *upper)
{
    if (!lower || lower->kind != NODE_MAP || upper->kind != NODE_MAP)
        return upper;
    struct node *merged = node_new(arena, NODE_MAP, upper);
    for (size_t i = 0; i < lower->count; i++) {
        if (!node_get(upper, lower->entries[i].key->text))
            node_append(arena, merged, lower->entries[i].key, lower->entries[i].value);
    }
    for (size_t i = 0; i < upper->count; i++)
        node_append(arena, merged, upper->entries[i].key, upper->entries[i].value);
    return merged;
}

/* One policy's settings mean nothing to another, so a change of policy leaves them behind. */
static const struct node *overlay_policy(struct arena *arena, const struct node *lower,
                                         const struct node *upper)
{
    lower = policy_as_map(arena, lower);
    upper = policy_as_map(arena, upper);
    const char *old = policy_identity(arena, lower);
    const char *new = policy_identity(arena, upper);
    if (new && !text_same(new, old ? old : DEFAULT_POLICY))
        return upper;
    return overlay(arena, lower, upper);
}

static const struct node *with_defaults(struct arena *arena, const struct node *defaults,
                                        const struct node *seller)
{
    struct node *sections = node_new(arena, NODE_MAP, seller);
    for (size_t i = 0; i < seller->count; i++) {
        const struct node_entry *entry = &seller->entries[i];
        const struct node *shared = node_get(defaults, entry->key->text);
        bool is_policy = text_same(entry->key->text, "policy") && entry->value->kind != NODE_NULL;
        node_append(arena, sections, entry->key,
                    (is_policy ? overlay_policy : overlay)(arena, shared, entry->value));
    }
    return overlay(arena, defaults, sections);
}

/* A copy of `map` with `value` at the dotted path. NULL on error. */
static const struct node *set_path(const struct node *map, const char *path,
                                   const struct node *value, const struct key_reading *reading)
{
    struct arena *arena = reading->arena;
    size_t length = strcspn(path, ".");
    const struct node *key = node_text(arena, arena_text(arena, path, length), value);
    const struct node *old = node_get(map, key->text);
    bool is_policy = text_same(key->text, "policy");
    if (path[length] == '.') {
        if (old && old->kind != NODE_MAP && !is_policy) {
            (void)fail_at(value, reading->error, "'%s' has no keys below it here; set it whole",
                          key->text);
            return NULL;
        }
        const char *below = path + length + 1;
        bool is_setting = is_policy && !policy_is_named_by(below);
        old = is_setting && old ? policy_as_map(arena, old) : old;
        is_policy = is_policy && !is_setting;
        const struct node *inner = old && !is_policy ? old : node_new(arena, NODE_MAP, value);
        value = set_path(inner, below, value, reading);
        if (!value)
            return NULL;
    }
    return node_with(arena, map, key, is_policy ? overlay_policy(arena, old, value) : value);
}

static const struct node *apply(const struct node *map, const char *path,
                                const struct override *override, const struct key_reading *reading)
{
    const struct node *value =
        yaml_read_argument(reading->arena, override->value, override->flag, reading->error);
    if (value && !*override->value) {
        (void)fail_at(value, reading->error, "the value is empty");
        return NULL;
    }
    return value ? set_path(map, path, value, reading) : NULL;
}

const struct node *expand_top_level(const struct node *root, struct overrides overrides,
                                    const struct key_reading *reading)
{
    for (size_t i = 0; root && i < overrides.count; i++) {
        if (!leads_into_sellers(&overrides.items[i]))
            root = apply(root, overrides.items[i].path, &overrides.items[i], reading);
    }
    return root;
}

/* What follows "sellers.NAME." in the path, or NULL if the path is about another seller. */
static const char *path_below(const struct override *override, const char *name,
                              struct arena *arena)
{
    const char *path = override->path + strlen(SELLERS_PREFIX);
    if (strncmp(path, "*.", 2) == 0)
        return path + 2;
    size_t length = strlen(name);
    if (strlen(path) <= length || path[length] != '.')
        return NULL;
    return text_same(arena_text(arena, path, length), name) ? path + length + 1 : NULL;
}

/* Counts come first since they make the sellers, and a policy's name before its settings. */
enum stage {
    STAGE_COUNT,
    STAGE_POLICY,
    STAGE_REST
};

static enum stage stage_of(const char *path)
{
    if (text_same(path, "count"))
        return STAGE_COUNT;
    bool names_one = strncasecmp(path, "policy.", 7) == 0 && policy_is_named_by(path + 7);
    return text_same(path, "policy") || names_one ? STAGE_POLICY : STAGE_REST;
}

bool override_names_policy(const struct override *override, const char *seller, struct arena *arena)
{
    const char *path = leads_into_sellers(override) ? path_below(override, seller, arena) : NULL;
    return path && stage_of(path) == STAGE_POLICY;
}

struct expansion_work {
    struct overrides overrides;
    bool *was_used; /* per override */
    struct expanded *expanded;
    const struct key_reading *reading;
};

static bool override_seller(struct expansion_work *work, struct expanded_seller *seller,
                            enum stage stage)
{
    for (size_t i = 0; seller->map && i < work->overrides.count; i++) {
        const struct override *override = &work->overrides.items[i];
        if (!leads_into_sellers(override))
            continue;
        const char *path = path_below(override, seller->name, work->reading->arena);
        path = path ? path : path_below(override, seller->group, work->reading->arena);
        if (path && stage_of(path) == stage) {
            work->was_used[i] = true;
            seller->map = apply(seller->map, path, override, work->reading);
        }
    }
    return seller->map != NULL;
}

static bool expand_entry(struct expansion_work *work, const struct node *map)
{
    static const struct key NAME = {.name = "name", .type = &key_name};
    static const struct key COUNT = {
        .name = "count", .type = &key_count, .limits = {1, SELLER_LIMIT}};
    struct arena *arena = work->reading->arena;
    const struct node *name = node_get(map, "name");
    if (!name)
        return fail_at(map, work->reading->error, "a seller needs the key 'name'");
    struct expanded_seller entry = {map, name->text, name->text};
    int64_t count = -1;
    if (!key_read(&NAME, name, &entry.name, work->reading) ||
        !override_seller(work, &entry, STAGE_COUNT) ||
        !key_read(&COUNT, node_get(entry.map, "count"), &count, work->reading))
        return false;
    for (int64_t number = 1; number <= later(count, 1); number++) {
        if (work->expanded->count == SELLER_LIMIT)
            return fail_at(map, work->reading->error, "more sellers than the limit of %d",
                           SELLER_LIMIT);
        struct expanded_seller *seller = &work->expanded->sellers[work->expanded->count++];
        *seller = entry;
        if (count > 0) {
            seller->name = arena_format(arena, "%s%d", entry.name, (int)number);
            seller->map = node_with(arena, entry.map, node_text(arena, "name", name),
                                    node_text(arena, seller->name, name));
        }
        if (!override_seller(work, seller, STAGE_POLICY) ||
            !override_seller(work, seller, STAGE_REST))
            return false;
    }
    return true;
}

static bool check_all_used(const struct expansion_work *work)
{
    for (size_t i = 0; i < work->overrides.count; i++) {
        const struct override *override = &work->overrides.items[i];
        if (!leads_into_sellers(override) || work->was_used[i])
            continue;
        const char *name = override->path + strlen(SELLERS_PREFIX);
        if (!strchr(name, '.'))
            return fail_input(work->reading->error,
                              "%s: expected sellers.NAME.KEY or sellers.*.KEY", override->flag);
        struct suggestion suggestion = {
            .word = arena_text(work->reading->arena, name, strcspn(name, "."))};
        for (size_t j = 0; j < work->expanded->count; j++)
            suggestion_offer(&suggestion, work->expanded->sellers[j].name);
        (void)fail_unknown(work->reading->error, "seller", &suggestion);
        error_prefix(work->reading->error, "%s: ", override->flag);
        return false;
    }
    return true;
}

bool expand_sellers(const struct node *root, struct overrides overrides, const struct key *keys,
                    struct expanded *expanded, const struct key_reading *reading)
{
    const struct node *defaults = node_get(root, "defaults");
    const struct node *list = node_near(root, "sellers");
    if (defaults && !keys_check_known(keys, defaults, "'defaults'", reading->error))
        return false;
    if (list->kind != NODE_LIST || list->count == 0)
        return fail_at(list, reading->error, "sellers: expected a list of one or more sellers");
    *expanded =
        (struct expanded){arena_new(reading->arena, SELLER_LIMIT, sizeof *expanded->sellers), 0};
    struct expansion_work work = {
        overrides, arena_new(reading->arena, overrides.count, sizeof(bool)), expanded, reading};
    for (size_t i = 0; i < list->count; i++) {
        const struct node *seller = list->entries[i].value;
        if (!keys_check_known(keys, seller, "a seller", reading->error) ||
            !expand_entry(&work, with_defaults(reading->arena, defaults, seller)))
            return false;
    }
    return check_all_used(&work);
}

bool override_parse(struct override *override, const char *flag, const char *text,
                    struct arena *arena, struct error *error)
{
    const char *equals = strchr(text, '=');
    if (!equals || equals == text || !text_is_utf8(text))
        return fail_input(error, "--%s %s: expected PATH=VALUE, such as timing.period=5ms", flag,
                          text);
    override->path = arena_text(arena, text, (size_t)(equals - text));
    override->value = equals + 1;
    override->flag = arena_format(arena, "--%s %s", flag, override->path);
    return true;
}
