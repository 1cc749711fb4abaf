#include "seller/learning/estimator/bounding_box.h"

static void empty(size_t size, struct range *box)
{
    for (size_t j = 0; j < size; j++)
        box[j] = RANGE_EMPTY;
}

void bounding_box_init(struct bounding_box *bounding_box, struct arena *arena, size_t size)
{
    *bounding_box = (struct bounding_box){.size = size,
                                          .upright = arena_new(arena, size, sizeof(struct range)),
                                          .tilted = arena_new(arena, size, sizeof(struct range)),
                                          .is_tilted = arena_doubles(arena, 1),
                                          .work = arena_doubles(arena, size)};
    cholesky_init(&bounding_box->frame, arena, size, 1);
    empty(size, bounding_box->upright);
}

void bounding_box_clear(struct bounding_box *bounding_box)
{
    *bounding_box->is_tilted = 0;
    bounding_box->tilted_at = 0;
    empty(bounding_box->size, bounding_box->upright);
}

void bounding_box_tilt(struct bounding_box *bounding_box, const double *hessian,
                       const struct history *history)
{
    if (2 * history->count <= 3 * bounding_box->tilted_at)
        return;
    *bounding_box->is_tilted = 1;
    bounding_box->tilted_at = history->count;
    cholesky_factor(&bounding_box->frame, hessian, 0);
    empty(bounding_box->size, bounding_box->tilted);
    for (const struct history_block *block = history->first; block; block = block->next) {
        for (size_t row = 0; row < block->rows; row++) {
            history_row(block, row, bounding_box->size, bounding_box->work);
            cholesky_forward(&bounding_box->frame, bounding_box->work);
            for (size_t j = 0; j < bounding_box->size; j++)
                bounding_box->tilted[j] =
                    range_with(bounding_box->tilted[j], bounding_box->work[j]);
        }
    }
}
