#include "seller/learning/estimator/hull.h"

static void empty(size_t size, struct range *box)
{
    for (size_t j = 0; j < size; j++)
        box[j] = RANGE_EMPTY;
}

void hull_init(struct hull *hull, struct arena *arena, size_t size)
{
    *hull = (struct hull){.size = size,
                          .upright = arena_new(arena, size, sizeof(struct range)),
                          .tilted = arena_new(arena, size, sizeof(struct range)),
                          .is_tilted = arena_doubles(arena, 1),
                          .work = arena_doubles(arena, size)};
    cholesky_init(&hull->frame, arena, size, 1);
    empty(size, hull->upright);
}

void hull_clear(struct hull *hull)
{
    *hull->is_tilted = 0;
    hull->tilted_at = 0;
    empty(hull->size, hull->upright);
}

void hull_tilt(struct hull *hull, const double *hessian, const struct history *history)
{
    if (2 * history->count <= 3 * hull->tilted_at)
        return;
    *hull->is_tilted = 1;
    hull->tilted_at = history->count;
    cholesky_factor(&hull->frame, hessian, 0);
    empty(hull->size, hull->tilted);
    for (const struct history_block *block = history->first; block; block = block->next) {
        for (size_t row = 0; row < block->rows; row++) {
            history_row(block, row, hull->size, hull->work);
            cholesky_forward(&hull->frame, hull->work);
            for (size_t j = 0; j < hull->size; j++)
                hull->tilted[j] = range_with(hull->tilted[j], hull->work[j]);
        }
    }
}
