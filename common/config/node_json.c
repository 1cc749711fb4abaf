#include "common/config/node_json.h"

#include "common/base/number.h"
#include "common/base/text.h"

#include <math.h>
#include <string.h>

static json_t *scalar_to_json(const struct node *node)
{
    double number = 0;
    struct error ignored;
    if (!node->is_text && (text_same(node->text, "true") || text_same(node->text, "false")))
        return json_boolean(text_same(node->text, "true"));
    if (node->is_text || !number_parse(node->text, &number, &ignored))
        return json_text(node->text);
    bool is_whole = !strpbrk(node->text, ".eE") && fabs(number) <= 0x1p53;
    return is_whole ? json_integer((json_int_t)number) : json_real(number);
}

json_t *node_to_json(const struct node *node)
{
    if (node->kind == NODE_NULL)
        return json_null();
    if (node->kind == NODE_SCALAR)
        return scalar_to_json(node);
    json_t *parent = node->kind == NODE_MAP ? json_object() : json_array();
    for (size_t i = 0; i < node->count; i++) {
        const struct node_entry *entry = &node->entries[i];
        if (entry->key)
            json_object_set_new(parent, entry->key->text, node_to_json(entry->value));
        else
            json_array_append_new(parent, node_to_json(entry->value));
    }
    return parent;
}
