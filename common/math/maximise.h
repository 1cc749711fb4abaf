/* The global maximum of a smooth function of one variable that may have several peaks. */
#pragma once

#include "common/math/range.h"

#include <stddef.h>

struct sample {
    double x;
    double value;
    double slope;
    double curvature;
    double notes[4]; /* the objective's own, for its curvature bound */
};

struct objective {
    /* Fills in the sample at sample->x. */
    void (*evaluate)(const void *context, struct sample *sample);
    /* Bounds on the second derivative between two samples, which tighten as the samples near. */
    struct range (*curvature)(const void *context, const struct sample *left,
                              const struct sample *right);
    const void *context;
};

enum {
    CUT_LIMIT = 6
};

/* The two ends of the domain and, between them in rising order, any points worth a first look. */
struct cuts {
    double at[CUT_LIMIT];
    size_t count;
};

/* Branch and bound. A piece between two cuts is halved until it is known to be concave, and solved
 * by Newton's method, or known to hold nothing better than the best so far. */
struct sample maximise(const struct objective *objective, const struct cuts *cuts);
