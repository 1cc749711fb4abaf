#include "common/base/json.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

json_t *json_figure(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_text(const char *text)
{
    char *copy = malloc(strlen(text) + 1);
    if (!copy) /* as jansson fails, so that the value around it is not left half made */
        return NULL;
    memcpy(copy, text, strlen(text) + 1);
    for (const char *cursor = text; *cursor;) {
        if (text_next(&cursor) < 0)
            copy[cursor - text - 1] = '?';
    }
    json_t *string = json_string(copy);
    free(copy);
    return string;
}

json_t *json_figures(const double *values, size_t count)
{
    if (!values)
        return json_null();
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, json_figure(values[i]));
    return list;
}

json_t *json_put_figure(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, json_figure(value));
    return object;
}

double json_as_figure(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : NAN;
}

double json_get_figure(const json_t *object, const char *key)
{
    return json_as_figure(json_object_get(object, key));
}

const char *json_get_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

struct dumping {
    json_t *value;
    struct arena *arena;
    char *text;
};

static bool dump(void *context)
{
    struct dumping *dumping = context;
    size_t size = json_dumpb(dumping->value, NULL, 0, JSON_COMPACT | JSON_ENCODE_ANY);
    dumping->text = arena_new(dumping->arena, size + 1, 1);
    return size > 0 &&
           json_dumpb(dumping->value, dumping->text, size, JSON_COMPACT | JSON_ENCODE_ANY) == size;
}

const char *json_to_text(json_t *value, struct arena *arena)
{
    struct dumping dumping = {value, arena, NULL};
    struct error ignored;
    bool ok = errno != ENOMEM && memory_guard(dump, &dumping, &ignored);
    json_decref(value);
    if (!ok)
        memory_ran_out();
    return dumping.text;
}
