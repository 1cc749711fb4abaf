#include "market/library/call.h"

#include <errno.h>
#include <locale.h>
#include <sodium.h>
#include <stdlib.h>

static locale_t own_locale;
static struct error start_failure;

/* Letter case follows Unicode where the system knows it, and numbers always take a point. */
__attribute__((constructor)) static void start(void)
{
    own_locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (!own_locale)
        own_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (sodium_init() < 0)
        error_set(&start_failure, ERROR_RUNTIME, "cannot start libsodium");
    kernels_choose(getenv("BERTRAND_KERNELS"), &start_failure);
}

bool library_call(bool (*work)(void *context), void *context, struct error *error)
{
    if (start_failure.kind) {
        *error = start_failure;
        return false;
    }
    locale_t hosts = uselocale(own_locale);
    bool ok = memory_guard(work, context, error);
    uselocale(hosts);
    return ok;
}

void *library_new(size_t size, struct error *error)
{
    void *object = calloc(1, size);
    if (!object)
        error_set(error, ERROR_RUNTIME, "out of memory");
    return object;
}

struct dumping {
    json_t *value;
    struct arena *arena;
    char *text;
};

static bool dump(void *context)
{
    struct dumping *dumping = context;
    size_t size = json_dumpb(dumping->value, NULL, 0, JSON_COMPACT);
    dumping->text = arena_new(dumping->arena, size + 1, 1);
    return size > 0 && json_dumpb(dumping->value, dumping->text, size, JSON_COMPACT) == size;
}

/* Jansson leaves out what it has no memory for, and only errno tells. */
const char *library_json(json_t *(*make)(void *context), void *context, struct arena *arena)
{
    struct error ignored;
    errno = 0;
    struct dumping dumping = {make(context), arena, NULL};
    bool ok = errno != ENOMEM && memory_guard(dump, &dumping, &ignored);
    json_decref(dumping.value);
    if (!ok)
        memory_ran_out();
    return dumping.text;
}
