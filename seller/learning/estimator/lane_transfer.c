#include "seller/learning/estimator/lane_transfer.h"

#include "common/kernels/lanes.h"

#include <assert.h>

enum {
    PART_LIMIT = 32
};

struct lane_transfer_part {
    size_t count;
    double *wide;
    double *scalars[LANE_LIMIT];
};

static double *widen(const struct lane_transfer *lane_transfer, void *field, size_t count)
{
    double *room = arena_lanes(lane_transfer->arena, count, lane_transfer->width);
    memcpy(field, &room, sizeof room);
    return room;
}

void lane_transfer_add(struct lane_transfer *lane_transfer, void *field, size_t count)
{
    if (!lane_transfer->parts)
        lane_transfer->parts =
            arena_new(lane_transfer->arena, PART_LIMIT, sizeof *lane_transfer->parts);
    assert(lane_transfer->part_count < PART_LIMIT);
    struct lane_transfer_part *part = &lane_transfer->parts[lane_transfer->part_count++];
    const char *in_scalar =
        (char *)lane_transfer->scalars + ((char *)field - (char *)lane_transfer->wide);
    *part = (struct lane_transfer_part){.count = count, .wide = widen(lane_transfer, field, count)};
    for (size_t lane = 0; lane < lane_transfer->width;
         lane++, in_scalar += lane_transfer->struct_size) {
        memcpy(&part->scalars[lane], in_scalar, sizeof(double *));
        lane_put(count, part->wide, part->scalars[lane], lane_transfer->width, lane);
    }
}

void lane_transfer_add_factor(struct lane_transfer *lane_transfer, struct cholesky *factor)
{
    lane_transfer_add(lane_transfer, &factor->columns, factor->capacity * factor->capacity);
    lane_transfer_add(lane_transfer, &factor->inverse_pivot, factor->capacity);
    lane_transfer_add_scratch(lane_transfer, &factor->work, 2 * factor->capacity);
}

void lane_transfer_add_scratch(struct lane_transfer *lane_transfer, void *field, size_t count)
{
    widen(lane_transfer, field, count);
}

void lane_transfer_gather(const struct lane_transfer *lane_transfer, size_t lane, size_t part_count)
{
    for (size_t i = 0; i < part_count; i++) {
        const struct lane_transfer_part *part = &lane_transfer->parts[i];
        lane_take(part->count, part->scalars[lane], part->wide, lane_transfer->width, lane);
    }
}

void lane_transfer_scatter(const struct lane_transfer *lane_transfer, size_t lane)
{
    for (size_t i = 0; i < lane_transfer->part_count; i++) {
        const struct lane_transfer_part *part = &lane_transfer->parts[i];
        lane_put(part->count, part->wide, part->scalars[lane], lane_transfer->width, lane);
    }
}
