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

void family_link_block(const struct family *family, size_t rows, struct block_links *links)
{
    if (kernels.link[family->vector_link]) {
        kernels.link[family->vector_link](rows, links);
        return;
    }
    for (size_t row = 0; row < rows; row++) {
        struct link_value link = family->link(links->index[row]);
        links->mean[row] = link.mean;
        links->slope[row] = link.slope;
        links->bend[row] = link.bend;
    }
}

double family_bend_bound(const struct family *family, struct range index)
{
    if (isfinite(family->bend_limit))
        return family->bend_limit;
    return greatest(fabs(family->link(index.low).bend), fabs(family->link(index.high).bend));
}
