#include "seller/learning/estimator/shuttle.h"

#include "common/kernels/lanes.h"

#include <assert.h>

enum {
    PART_LIMIT = 32
};

struct shuttle_part {
    size_t count;
    double *wide;
    double *solos[LANE_LIMIT];
};

static double *widen(const struct shuttle *shuttle, void *field, size_t count)
{
    double *room = arena_lanes(shuttle->arena, count, shuttle->width);
    memcpy(field, &room, sizeof room);
    return room;
}

void shuttle_add(struct shuttle *shuttle, void *field, size_t count)
{
    if (!shuttle->parts)
        shuttle->parts = arena_new(shuttle->arena, PART_LIMIT, sizeof *shuttle->parts);
    assert(shuttle->part_count < PART_LIMIT);
    struct shuttle_part *part = &shuttle->parts[shuttle->part_count++];
    const char *in_solo = (char *)shuttle->solos + ((char *)field - (char *)shuttle->wide);
    *part = (struct shuttle_part){.count = count, .wide = widen(shuttle, field, count)};
    for (size_t lane = 0; lane < shuttle->width; lane++, in_solo += shuttle->struct_size) {
        memcpy(&part->solos[lane], in_solo, sizeof(double *));
        lane_put(count, part->wide, part->solos[lane], shuttle->width, lane);
    }
}

void shuttle_add_factor(struct shuttle *shuttle, struct cholesky *factor)
{
    shuttle_add(shuttle, &factor->columns, factor->capacity * factor->capacity);
    shuttle_add(shuttle, &factor->inverse_pivot, factor->capacity);
    shuttle_add_scratch(shuttle, &factor->work, 2 * factor->capacity);
}

void shuttle_add_scratch(struct shuttle *shuttle, void *field, size_t count)
{
    widen(shuttle, field, count);
}

void shuttle_out(const struct shuttle *shuttle, size_t lane, size_t part_count)
{
    for (size_t i = 0; i < part_count; i++) {
        const struct shuttle_part *part = &shuttle->parts[i];
        lane_take(part->count, part->solos[lane], part->wide, shuttle->width, lane);
    }
}

void shuttle_in(const struct shuttle *shuttle, size_t lane)
{
    for (size_t i = 0; i < shuttle->part_count; i++) {
        const struct shuttle_part *part = &shuttle->parts[i];
        lane_put(part->count, part->wide, part->solos[lane], shuttle->width, lane);
    }
}
