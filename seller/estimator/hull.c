#include "seller/estimator/hull.h"

#include "common/math/vector.h"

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
                          .work = arena_doubles(arena, size)};
    empty(size, hull->upright);
}

void hull_clear(struct hull *hull)
{
    hull->count = 0;
    hull->tilted_at = 0;
    empty(hull->size, hull->upright);
}

/* Takes the prices in `work`. */
static void add_tilted(struct hull *hull)
{
    cholesky_forward(&hull->frame, hull->work);
    for (size_t j = 0; j < hull->size; j++)
        hull->tilted[j] = range_with(hull->tilted[j], hull->work[j]);
}

void hull_add(struct hull *hull, const double *prices)
{
    hull->count++;
    for (size_t j = 0; j < hull->size; j++)
        hull->upright[j] = range_with(hull->upright[j], prices[j]);
    if (hull->tilted_at) {
        vector_copy(hull->size, hull->work, prices);
        add_tilted(hull);
    }
}

void hull_tilt(struct hull *hull, const double *hessian, const struct history *history)
{
    if (2 * hull->count <= 3 * hull->tilted_at)
        return;
    if (!hull->frame.capacity)
        cholesky_init(&hull->frame, history->arena, hull->size, 1);
    hull->tilted_at = hull->count;
    cholesky_factor(&hull->frame, hessian, 0);
    empty(hull->size, hull->tilted);
    for (const struct history_block *block = history->first; block; block = block->next) {
        for (size_t row = 0; row < block->rows; row++) {
            history_row(block, row, hull->size, hull->work);
            add_tilted(hull);
        }
    }
}

static double box_reach(size_t size, const struct range *box, const double *direction)
{
    struct range span = {0, 0};
    for (size_t j = 0; j < size; j++)
        span = range_plus(span, range_scale(box[j], direction[j]));
    return range_magnitude(span);
}

double hull_reach(const struct hull *hull, const double *direction)
{
    double reach = box_reach(hull->size, hull->upright, direction);
    if (!hull->tilted_at)
        return reach;
    cholesky_transpose_apply(&hull->frame, hull->work, direction);
    return least(box_reach(hull->size, hull->tilted, hull->work), reach);
}
