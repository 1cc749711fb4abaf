/* Carries numbers between a struct that serves all lanes and the plain copy that each lane has.
 *
 * What every round needs is done in laned code, on the first. What is rare, and differs from lane
 * to lane, is done in plain code on a lane's copy, its solo. With one lane the two are the same. */
#pragma once

#include "common/math/cholesky.h"

struct shuttle {
    void *wide;
    void *solos; /* an array, by lane, of structs of the same type */
    size_t struct_size;
    size_t width;
    struct shuttle_part *parts;
    size_t part_count;
    struct arena *arena;
};

/* `field` is a pointer within the wide struct, to `count` numbers. It is given room for all lanes,
 * which is filled from the solos. */
void shuttle_add(struct shuttle *shuttle, void *field, size_t count);

/* The parts of a factor within the wide struct. */
void shuttle_add_factor(struct shuttle *shuttle, struct cholesky *factor);

/* Gives the field room for all lanes, and never carries it. */
void shuttle_add_scratch(struct shuttle *shuttle, void *field, size_t count);

/* Brings the first `part_count` parts of a lane's solo up to date. */
void shuttle_out(const struct shuttle *shuttle, size_t lane, size_t part_count);

/* Takes all the parts back from it. */
void shuttle_in(const struct shuttle *shuttle, size_t lane);
