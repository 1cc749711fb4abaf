/* The C side of a seller's file, for the Python client to be built from and tested against.
 * Usage: seller_file          prints the key tables: this is bertrand_seller/keys.json
 *        seller_file FILE     prints the file as it was understood */
#include "seller/client/file/seller_file.h"
#include "common/base/json.h"
#include "common/base/text.h"
#include "common/program/file.h"
#include "common/program/terminal.h"
#include "common/wire/curve_keys.h"
#include "seller/policies/policy.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const struct key_type *type;
    const char *name;
} TYPES[] = {
    {&key_number, "number"}, {&key_numbers, "numbers"},   {&key_count, "count"},
    {&key_range, "range"},   {&key_duration, "duration"}, {&key_seed, "seed"},
    {&key_text, "text"},     {&key_name, "name"},         {&key_texts, "texts"},
    {&key_curve, "curve"},   {&key_section, "section"},   {&key_choice, "choice"},
};

static json_t *describe_table(const struct key *keys, json_t *table);

static json_t *list_choices(const struct key *key)
{
    json_t *choices = json_array();
    for (const char *const *choice = key->choices; choice && *choice; choice++)
        json_array_append_new(choices, json_string(*choice));
    for (const struct family *const *family = FAMILIES; !key->choices && *family; family++)
        json_array_append_new(choices, json_string((*family)->name));
    for (const struct family *const *family = JOINT_FAMILIES; !key->choices && *family; family++)
        json_array_append_new(choices, json_string((*family)->name));
    return choices;
}

static json_t *describe_policies(void)
{
    json_t *policies = json_object();
    for (const struct policy *const *policy = POLICIES; *policy; policy++)
        json_object_set_new(policies, (*policy)->name,
                            describe_table((*policy)->keys, json_object()));
    return policies;
}

/* A key with a type of its own gives that type its name. */
static json_t *describe_key(const struct key *key)
{
    bool is_choice = key->choices || strcmp(key->name, "family") == 0;
    json_t *entry = json_pack("{s:s, s:s*}", "type", is_choice ? "choice" : key->name, "default",
                              key->fallback);
    for (size_t i = 0; i < COUNT_OF(TYPES); i++) {
        if (TYPES[i].type != key->type)
            continue;
        json_object_set_new(entry, "type", json_string(TYPES[i].name));
    }
    if (key->limits.low < key->limits.high)
        json_put_figure(json_put_figure(entry, "low", key->limits.low), "high", key->limits.high);
    if (key->required)
        json_object_set_new(entry, "required", json_true());
    if (key->above_low)
        json_object_set_new(entry, "above_low", json_true());
    if (is_choice)
        json_object_set_new(entry, "choices", list_choices(key));
    if (key->keys)
        json_object_set_new(entry, "keys", describe_table(key->keys, json_object()));
    if (strcmp(key->name, "policy") == 0)
        json_object_update_new(entry, json_pack("{s:s, s:s, s:o}", "with_box", DEFAULT_POLICY,
                                                "without_box", DEFAULT_POLICY_WITHOUT_BOX,
                                                "policies", describe_policies()));
    return entry;
}

static json_t *describe_table(const struct key *keys, json_t *table)
{
    for (const struct key *key = keys; key->name; key++) {
        if (*key->name)
            json_object_set_new(table, key->name, describe_key(key));
        else
            describe_table(key->keys, table);
    }
    return table;
}

int main(int argc, char **argv)
{
    text_setup();
    if (argc < 2) {
        json_t *table = describe_table(PROFILE_KEYS, json_object());
        json_dumpf(table, stdout, JSON_INDENT(1) | JSON_REAL_PRECISION(15));
        putchar('\n');
        json_decref(table);
        return 0;
    }
    struct arena arena = {0};
    struct error error = {0};
    struct seller_profile profile;
    if (profile_read(&profile, file_read_yaml(&arena, argv[1], &error), true, &arena, &error))
        fputs(profile_write_text(&profile, &arena), stdout);
    else
        fprintf(stderr, "%s\n", error.message);
    arena_free(&arena);
    return (int)error.kind;
}
