#include "seller/client/file/settings.h"

#include "common/base/text.h"
#include "common/config/difference.h"
#include "common/config/yaml.h"
#include "seller/client/file/seller_file.h"
#include "seller/policies/q_learning.h"

/* The rest describes the market, and is not the seller's to choose. */
static const char *const OWN_KEYS[] = {"policy", "start", "knows", "think"};

/* A file for an earlier release leaves the seasons to Status, so to lack these is not to be stale.
 */
static const char MAY_BE_LEFT_OUT[] = "seasons|stock";

static const char SOURCE[] = "the market's settings";

/* Each is a seller's file with every default written out, so that keys can be compared. */
struct versions {
    const struct node *market;
    const struct node *baseline;
    const struct node *file; /* NULL without one */
};

static const struct node *resolve(const struct node *root, struct arena *arena, struct error *error)
{
    struct seller_profile profile;
    return profile_read(&profile, root, false, arena, error)
               ? keys_write_map(PROFILE_KEYS, &profile, arena)
               : NULL;
}

static bool read_versions(struct versions *versions, const struct own_settings *own,
                          const struct message *settings, struct arena *arena, struct error *error)
{
    const char *baseline = settings->settings.baseline;
    *versions = (struct versions){
        .market =
            resolve(yaml_read_text(arena, settings->settings.file, SOURCE, error), arena, error)};
    if (!versions->market || !own->file)
        return versions->market != NULL;
    versions->baseline = *baseline
                             ? resolve(yaml_read_text(arena, baseline, SOURCE, error), arena, error)
                             : versions->market;
    versions->file = versions->baseline ? resolve(own->file, arena, error) : NULL;
    return versions->file != NULL;
}

static bool differ(const struct node *a, const struct node *b, const char *key, struct arena *arena)
{
    return difference_between(node_get(a, key), node_get(b, key), arena).path != NULL;
}

static bool is_chosen(const struct versions *versions, const struct own_settings *own,
                      const char *key, struct arena *arena)
{
    for (size_t i = 0; own->is_edited && i < COUNT_OF(OWN_KEYS); i++) {
        if (strcmp(key, OWN_KEYS[i]) == 0)
            return differ(versions->file, versions->baseline, key, arena);
    }
    return false;
}

static const char *note_stale_keys(const struct versions *versions, const struct own_settings *own,
                                   struct arena *arena)
{
    const char *list = NULL;
    for (size_t i = 0; versions->file && i < versions->baseline->count; i++) {
        const char *key = versions->baseline->entries[i].key->text;
        bool is_left_out = !node_get(versions->file, key) && text_is_among(key, MAY_BE_LEFT_OUT);
        if (strcmp(key, "connection") != 0 && !is_left_out &&
            !is_chosen(versions, own, key, arena) &&
            differ(versions->file, versions->baseline, key, arena))
            list = list ? arena_format(arena, "%s, %s", list, key) : key;
    }
    return list
               ? arena_format(arena, "%s no longer fits the market in %s; the market's values hold",
                              own->path, list)
               : NULL;
}

static struct external_policy *external_in(const struct node *policy, struct arena *arena)
{
    struct external_policy *external = NULL;
    struct error ignored;
    return policy && external_read(&external, "policy", policy_as_map(arena, policy),
                                   &(struct key_reading){arena, &ignored})
               ? external
               : NULL;
}

static bool is_same_code(const struct external_policy *own, const struct external_policy *named)
{
    return own && named && own->kind == named->kind &&
           (strcmp(own->label, named->label) == 0 ||
            (*own->member && strcmp(own->member, named->member) == 0));
}

/* The seller's own code, with the label and the settings that the market gives a policy of that
 * name. `chosen` is a map of settings that go before those, or NULL. */
static const struct node *with_settings(const struct external_policy *own,
                                        const struct external_policy *named,
                                        const struct node *chosen, struct arena *arena)
{
    const struct node *map =
        node_with_key(arena, named->settings, POLICY_NAMING_KEYS[own->kind], own->place);
    map = node_with_key(arena, map, "label", node_text(arena, named->label, NULL));
    for (size_t i = 0; chosen && i < chosen->count; i++)
        map = node_with(arena, map, chosen->entries[i].key, chosen->entries[i].value);
    return map;
}

/* *is_named says whether the result is the policy that the market names, on another path. */
static const struct node *choose_policy(const struct versions *versions,
                                        const struct own_settings *own, bool *is_named,
                                        struct arena *arena, struct error *error)
{
    const struct node *markets = node_get(versions->market, "policy");
    const struct node *typed = own->policy ? own->policy : node_get(own->file, "policy");
    const struct external_policy *named = external_in(markets, arena);
    const struct external_policy *code = external_in(typed, arena);
    bool is_own = own->policy || is_chosen(versions, own, "policy", arena);
    *is_named = is_same_code(code, named) && (!is_own || code->settings->count == 0);
    if (is_same_code(code, named))
        return with_settings(code, named, is_own ? code->settings : NULL, arena);
    if (is_own)
        return typed ? typed : node_get(versions->file, "policy");
    if (!named)
        return markets;
    error_set(
        error, ERROR_INPUT,
        "the market wants the policy %s in this seat, and a seller runs no code that a market "
        "names; if you have that policy and trust it, give its file with --policy",
        named->label);
    return NULL;
}

static const char *describe_departures(const struct versions *versions, const struct node *played,
                                       bool is_named, struct arena *arena)
{
    struct node *map = node_new(arena, NODE_MAP, NULL);
    for (size_t i = is_named; i < COUNT_OF(OWN_KEYS); i++) {
        const struct node *value = node_get(played, OWN_KEYS[i]);
        if (differ(played, versions->market, OWN_KEYS[i], arena))
            node_put(arena, map, OWN_KEYS[i], value ? value : node_new(arena, NODE_NULL, NULL));
    }
    const char *text = map->count ? yaml_write_line(arena, map) : "";
    return strlen(text) <= REMARK_LIMIT ? text : UNKNOWN_POLICY;
}

/* A seller reads no file that a market names. Nor can it work out a signal's levels. */
static bool complete_table(struct seller_profile *profile, bool is_markets, struct arena *arena,
                           struct error *error)
{
    const struct q_settings *settings = q_settings_of(&profile->config);
    if (settings && settings->table && is_markets)
        return fail_input(error,
                          "the market names a table, and a seller reads no file that it names");
    if (!q_table_load(profile, arena, error))
        return false;
    settings = q_settings_of(&profile->config);
    for (size_t k = 0; settings && k < settings->signals.count; k++) {
        if (settings->signals.items[k].levels.count == 0)
            return fail_input(error,
                              "signals: only a scenario can work out a signal's levels; give them, "
                              "as in {%s: [0, 1]}",
                              settings->signals.items[k].name);
    }
    return true;
}

bool settings_merge(struct merged_settings *merged, const struct own_settings *own,
                    const struct message *settings, struct arena *arena, struct error *error)
{
    struct versions versions;
    bool is_named = false;
    if (!read_versions(&versions, own, settings, arena, error))
        return false;
    const struct node *policy = choose_policy(&versions, own, &is_named, arena, error);
    if (!policy)
        return false;
    const struct node *root = node_with_key(arena, versions.market, "policy", policy);
    for (size_t i = 1; i < COUNT_OF(OWN_KEYS); i++) {
        const struct node *value = node_get(own->file, OWN_KEYS[i]);
        if (is_chosen(&versions, own, OWN_KEYS[i], arena))
            root = node_with_key(arena, root, OWN_KEYS[i],
                                 value ? value : node_new(arena, NODE_NULL, NULL));
    }
    struct seller_profile *profile = &merged->profile;
    if (!profile_read(profile, root, false, arena, error)) {
        error_prefix(error, "this seller's own settings do not fit the market's: ");
        return false;
    }
    merged->departures = describe_departures(
        &versions, keys_write_map(PROFILE_KEYS, profile, arena), is_named, arena);
    merged->note = note_stale_keys(&versions, own, arena);
    nanos patience = own->has_patience ? own->connection.patience : profile->connection.patience;
    profile->connection = own->connection;
    profile->connection.patience = patience;
    return complete_table(profile, policy == node_get(versions.market, "policy"), arena, error);
}
