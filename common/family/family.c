#include "common/family/family.h"

#include <math.h>
#include <stddef.h>

const struct family *const FAMILIES[] = {
    &family_linear, &family_logistic, &family_probit, &family_poisson, NULL,
};

double family_bend_bound(const struct family *family, struct range index)
{
    if (isfinite(family->bend_limit))
        return family->bend_limit;
    return greatest(fabs(family->link(index.low).bend), fabs(family->link(index.high).bend));
}
