#include "common/family/family.h"

#include "common/base/text.h"

#include <math.h>
#include <stddef.h>

const struct family *const FAMILIES[] = {
    &family_linear, &family_logistic, &family_probit, &family_poisson, NULL,
};

const struct family *family_find(const char *name, struct error *error)
{
    struct suggestion suggestion = {.word = name};
    for (const struct family *const *family = FAMILIES; *family; family++) {
        if (text_same((*family)->name, name))
            return *family;
    }
    for (const struct family *const *family = FAMILIES; *family; family++)
        suggestion_offer(&suggestion, (*family)->name);
    (void)fail_unknown(error, "family", &suggestion);
    return NULL;
}
