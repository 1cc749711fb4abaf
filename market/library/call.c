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

const char *library_json(json_t *(*make)(void *context), void *context, struct arena *arena)
{
    errno = 0;
    return json_to_text(make(context), arena);
}
