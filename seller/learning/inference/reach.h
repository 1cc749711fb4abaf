/* How far up its range a seller has buyers. A range may go hundreds of times above them all, and
 * the prior would then look for the best price where nothing sells.
 *
 * A round sells with the chance rate / (1 + (margin / scale)^4). This keeps a posterior over that
 * rate, and over scales that halve from the top of the range down. */
#pragma once

#include "common/family/family.h"
#include "common/math/range.h"

enum {
    SCALE_COUNT = 13,
    RATE_COUNT = 4
};

struct outcome {
    double price;
    double demand;
};

struct reach {
    const struct family *family;
    struct range prices; /* from the cost, if that is the higher */
    double weights[SCALE_COUNT][RATE_COUNT];
    struct outcome sale; /* the latest; 0 before the first */
    struct outcome loss; /* linear demand may be negative, which says how far off the buyers are */
    bool has_just_sold;
    /* The top that the range should have had, or NaN while it is in doubt. */
    double top;
};

void reach_init(struct reach *reach, const struct family *family, struct range prices, double cost);

/* Only while `top` is in doubt. */
void reach_add(struct reach *reach, double price, double demand);

/* The price that says most of where the buyers are, or NaN while the range is likely to be right.
 */
double reach_probe(const struct reach *reach);
