#include "market/core/scenario/external_model.h"

#include "common/base/text.h"

static const char DECLARES[] = "declares";

static const struct key OUTPUT_KEYS[] = {
    {KEY("name", key_text, struct model_output, name), .required = true},
    {KEY("kind", key_choice, struct model_output, kind), .required = true,
     .choices = (const char *const[]){"public", "private", "hidden", "figure", NULL}},
    {KEY("by_seller", key_flag, struct model_output, is_by_seller), .fallback = "false",
     .is_quiet = true},
    {KEY("levels", key_numbers, struct model_output, levels), ANY_NUMBER},
    {0},
};

static bool read_outputs(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    struct model_outputs *outputs = field;
    *outputs = (struct model_outputs){0};
    return !node || keys_read_list(OUTPUT_KEYS, node, "a signal", sizeof *outputs->items,
                                   (void **)&outputs->items, &outputs->count, reading);
}

static const struct node *write_outputs(const struct key *key, const void *field,
                                        struct arena *arena)
{
    const struct model_outputs *outputs = field;
    return keys_write_list(OUTPUT_KEYS, outputs->items, sizeof *outputs->items, outputs->count,
                           arena);
}

static const struct key_type key_outputs = {false, read_outputs, write_outputs};

#define FIELD(name, type) KEY(#name, type, struct model_declaration, name)

const struct key MODEL_DECLARATION_KEYS[] = {
    {FIELD(has_state, key_flag)},
    {FIELD(draws, key_flag)},
    {FIELD(uses_seed, key_flag)},
    {KEY("signals", key_outputs, struct model_declaration, outputs)},
    {FIELD(imports_sha256, key_text)},
    {FIELD(mean_profits, key_numbers), .limits = {-INFINITY, INFINITY}},
    {.name = "files", .type = &key_ignored},
    {0},
};

bool external_model_read(struct external_model **model, const struct node *node,
                         const struct key_reading *reading)
{
    *model = NULL;
    const struct node *map = policy_as_map(reading->arena, node);
    if (map->kind != NODE_MAP)
        return true;
    const struct node *declares = node_get(map, DECLARES);
    struct external_policy *code = NULL;
    if (!external_read(
            &code, "model",
            node_with_key(reading->arena, map, DECLARES, node_new(reading->arena, NODE_NULL, NULL)),
            reading))
        return false;
    if (!code)
        return true;
    if (code->kind == EXTERNAL_PROGRAM)
        return fail_at(code->place, reading->error,
                       "model: a program cannot be one; write it as a Python class or a plugin");
    *model = arena_new(reading->arena, 1, sizeof **model);
    **model = (struct external_model){code, .is_declared = declares != NULL};
    return !declares ||
           keys_read(MODEL_DECLARATION_KEYS, declares, "'declares'", &(*model)->declares, reading);
}

const struct node *external_model_write(const struct external_model *model, struct arena *arena)
{
    const struct node *map = external_write(model->code, arena);
    return model->is_declared
               ? node_with_key(arena, map, DECLARES,
                               keys_write_map(MODEL_DECLARATION_KEYS, &model->declares, arena))
               : map;
}
