/* The global maximum of a smooth function of one variable that may have several peaks. */
#pragma once

#include "common/math/range.h"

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
    /* Where to cut a piece that the bounds leave open. */
    double (*split)(const void *context, const struct sample *left, const struct sample *right);
    const void *context;
};

/* Branch and bound. A piece of the domain is cut until it is known to be concave, and solved
 * by Newton's method, or known to hold nothing better than the best so far. */
struct sample maximise(const struct objective *objective, struct range domain);
