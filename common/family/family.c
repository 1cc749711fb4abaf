#include "common/family/family.h"

#include "common/base/text.h"

#include <math.h>
#include <stddef.h>

const struct family *const FAMILIES[] = {
    &family_linear, &family_logistic, &family_probit, &family_poisson, NULL,
};

const struct family *const JOINT_FAMILIES[] = {&family_choice, &family_cheapest, &family_segments,
                                               NULL};

static const struct family *search(const struct family *const *list, struct suggestion *suggestion)
{
    for (; *list && !text_same((*list)->name, suggestion->word); list++)
        suggestion_offer(suggestion, (*list)->name);
    return *list;
}

const struct family *family_find(const char *name, struct error *error)
{
    struct suggestion suggestion = {.word = name};
    const struct family *family = search(FAMILIES, &suggestion);
    if (!family)
        (void)fail_unknown(error, "family", &suggestion);
    return family;
}

const struct family *family_find_any(const char *name, struct error *error)
{
    struct suggestion suggestion = {.word = name};
    const struct family *family = search(FAMILIES, &suggestion);
    if (!family && !(family = search(JOINT_FAMILIES, &suggestion)))
        (void)fail_unknown(error, "family", &suggestion);
    return family;
}
