/* Carries numbers between a struct that serves all lanes and the plain copy that each lane has.
 *
 * What every round needs is done in laned code, on the first. What is rare, and differs from lane
 * to lane, is done in plain code on a lane's scalar copy. With one lane the two are the
 * same. */
#pragma once

#include "common/math/cholesky.h"

struct lane_transfer {
    void *wide;
    void *scalars; /* an array, by lane, of structs of the same type */
    size_t struct_size;
    size_t width;
    struct lane_transfer_part *parts;
    size_t part_count;
    struct arena *arena;
};

/* `field` is a pointer within the wide struct, to `count` numbers. It is given room for all lanes,
 * which is filled from the scalar copies. */
void lane_transfer_add(struct lane_transfer *lane_transfer, void *field, size_t count);

/* The parts of a factor within the wide struct. */
void lane_transfer_add_factor(struct lane_transfer *lane_transfer, struct cholesky *factor);

/* Gives the field room for all lanes, and never carries it. */
void lane_transfer_add_scratch(struct lane_transfer *lane_transfer, void *field, size_t count);

/* Brings the first `part_count` parts of a lane's scalar copy up to date. */
void lane_transfer_gather(const struct lane_transfer *lane_transfer, size_t lane,
                          size_t part_count);

/* Takes all the parts back from it. */
void lane_transfer_scatter(const struct lane_transfer *lane_transfer, size_t lane);
