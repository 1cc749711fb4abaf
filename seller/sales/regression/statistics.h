/* What the sales show of one seller, before anything is fitted. */
#pragma once

#include "common/family/family.h"
#include "seller/sales/reader/sales.h"

struct summary_statistics {
    struct range prices; /* as seen; RANGE_EMPTY if there are no sales */
    struct range range;  /* the same, but wider than a single point */
    double mean_price;
    double cost; /* the mean; NaN if the sales have none */
};

/* An error names the row of a demand that the family cannot give. */
bool statistics_of(struct summary_statistics *statistics, const struct sales *sales, size_t seller,
                   const struct family *family, struct error *error);
