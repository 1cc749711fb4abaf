/* What libbertrand's entry points share: a scenario's handle, and the guard around each call. */
#pragma once

#include "common/base/json.h"
#include "market/core/scenario/external_policies.h"
#include "market/library/library.h"

struct bertrand_scenario {
    struct scenario scenario;
    struct arena arena; /* of its tree */
    char *text;
    struct external_runtime runtime;
    bool *is_callers; /* by seat, once markets have been opened on it */
};

/* Does the work in the library's own locale, and under a memory guard. */
bool library_call(bool (*work)(void *context), void *context, struct error *error);

/* A zeroed object, or NULL with an error. */
void *library_new(size_t size, struct error *error);

/* Within a call: the text of what `make` returns. */
const char *library_json(json_t *(*make)(void *context), void *context, struct arena *arena);
