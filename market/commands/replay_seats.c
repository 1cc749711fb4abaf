#include "market/commands/replay_seats.h"

#include "common/base/text.h"
#include "common/config/yaml.h"
#include "common/program/log.h"
#include "common/wire/message.h"
#include "market/commands/scenario_flags.h"
#include "market/commands/sweep_grid.h"
#include "market/core/scenario/external_policies.h"
#include "seller/external/runtime/runtime.h"

struct casting {
    const struct recording *recording;
    const struct node *root; /* as it stands */
    struct overrides overrides;
    struct arena *arena;
};

/* Those of --vary have all their values as one. */
static bool gather_overrides(struct casting *casting, const struct cli_call *call,
                             struct error *error)
{
    struct overrides plain;
    if (!overrides_from_flags(&plain, call, casting->arena, error))
        return false;
    struct override *items = arena_new(casting->arena, call->flag_count, sizeof *items);
    size_t count = 0;
    for (; count < plain.count; count++)
        items[count] = plain.items[count];
    for (size_t i = 0; i < call->flag_count; i++) {
        if (strcmp(call->flags[i].name, "vary") == 0 &&
            !sweep_grid_parse_axis(&items[count++], call->flags[i].value, casting->arena, error))
            return false;
    }
    casting->overrides = (struct overrides){items, count};
    return true;
}

static void warn_of_idle_overrides(const struct casting *casting)
{
    for (size_t i = 0; i < casting->overrides.count; i++) {
        const struct override *override = &casting->overrides.items[i];
        const char *path = override->path;
        if (strncmp(path, "timing", strlen("timing")) == 0 || strstr(path, ".link") ||
            text_ends_with(path, ".think"))
            log_line("warning: %s has no effect, since a replay keeps the run's timing",
                     override->flag);
    }
}

static bool is_given_policy(const struct casting *casting, size_t seat)
{
    for (size_t i = 0; i < casting->overrides.count; i++) {
        if (override_names_policy(&casting->overrides.items[i],
                                  casting->recording->scenario->names.items[seat], casting->arena))
            return true;
    }
    return false;
}

static const struct node *with_seat_key(const struct casting *casting, const struct node *root,
                                        size_t seat, const char *key, const struct node *value)
{
    const struct node *sellers = node_get(root, "sellers");
    struct node *list = node_new(casting->arena, NODE_LIST, sellers);
    for (size_t i = 0; i < sellers->count; i++) {
        const struct node *map = sellers->entries[i].value;
        node_append(casting->arena, list, NULL,
                    i == seat ? node_with_key(casting->arena, map, key, value) : map);
    }
    return node_with_key(casting->arena, root, "sellers", list);
}

/* Takes what the seller declared into the tree, as far as it is data that a scenario accepts.
 * Returns whether that was all of it. */
static bool take_own_settings(struct casting *casting, size_t seat, const char *text)
{
    struct arena *arena = casting->arena;
    struct error ignored;
    const struct node *own = yaml_read_argument(arena, text, "a seller's own settings", &ignored);
    const struct node *root = casting->root;
    bool is_whole = own && own->kind == NODE_MAP;
    for (size_t i = 0; own && own->kind == NODE_MAP && i < own->count; i++) {
        const char *key = own->entries[i].key->text;
        struct external_policy *external = NULL;
        bool is_built_in =
            text_same(key, "policy") &&
            external_read(&external, "policy", policy_as_map(arena, own->entries[i].value),
                          &(struct key_reading){arena, &ignored}) &&
            !external;
        if (is_built_in || text_is_among(key, "start|knows|think"))
            root = with_seat_key(casting, root, seat, key, own->entries[i].value);
        else
            is_whole = false;
    }
    struct scenario trial;
    bool is_sound = scenario_read(&trial, root, (struct overrides){0}, &ignored);
    scenario_free(&trial);
    if (is_sound)
        casting->root = root;
    return is_sound && is_whole;
}

/* NULL if the policy that played can play again. */
static const char *why_recorded(struct casting *casting, size_t seat)
{
    const struct recorded_seat *recorded = &casting->recording->seats[seat];
    const struct scenario *scenario = casting->recording->scenario;
    const struct seat *own = &scenario->seats[seat];
    const char *declared = recorded->own_settings ? recorded->own_settings : "";
    if (strcmp(recorded->policy, UNKNOWN_POLICY) == 0 ||
        (own->command.count && !recorded->own_settings))
        return "it did not say what it played";
    if (*declared ? !take_own_settings(casting, seat, declared)
                  : strcmp(recorded->policy, policy_label(&own->config.policy)) != 0)
        return arena_format(casting->arena,
                            "its policy (%s) was its own, and is not in the run's scenario",
                            recorded->policy);
    const struct node *policy =
        node_get(node_get(casting->root, "sellers")->entries[seat].value, "policy");
    struct external_policy *external = NULL;
    struct error failure;
    if (external_read(&external, "policy", policy,
                      &(struct key_reading){casting->arena, &failure}) &&
        (!external || external_find(external, casting->root->source, runtime_of_process(),
                                    casting->arena, &failure)))
        return NULL;
    return arena_format(casting->arena, "%s", failure.message);
}

const struct node *replay_seats_tree(const struct recording *recording, const struct node *root,
                                     const struct cli_call *call, struct arena *arena,
                                     struct error *error)
{
    struct casting casting = {recording, root, .arena = arena};
    if (!root || !gather_overrides(&casting, call, error))
        return NULL;
    warn_of_idle_overrides(&casting);
    struct node *marker = node_new(arena, NODE_LIST, root);
    node_append(arena, marker, NULL, node_text(arena, "recorded prices", root));
    for (size_t i = 0; i < recording->scenario->seat_count; i++) {
        const char *name = recording->scenario->names.items[i];
        const char *reason = why_recorded(&casting, i);
        bool is_recorded = reason && !is_given_policy(&casting, i);
        if (is_recorded)
            log_line(
                "note: %s posts its recorded prices, and will not react to any change, since %s. "
                "To give it a policy: --set sellers.%s.policy=NAME",
                name, reason, name);
        if (is_recorded || recording->scenario->seats[i].command.count)
            casting.root = with_seat_key(&casting, casting.root, i, "command",
                                         is_recorded ? marker : node_new(arena, NODE_NULL, root));
    }
    return casting.root;
}
