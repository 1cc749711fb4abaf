#include "seller/estimator/box_projection.h"

#include "common/math/vector.h"

void box_projection_init(struct box_projection *projection, struct arena *arena,
                         const struct estimator *estimator, const struct range *box)
{
    size_t n = estimator->likelihood.size;
    *projection = (struct box_projection){.estimator = estimator,
                                          .box = box,
                                          .point = arena_doubles(arena, n),
                                          .is_pinned = arena_new(arena, n, sizeof(bool)),
                                          .free_order = arena_new(arena, n, sizeof(size_t)),
                                          .offset = arena_doubles(arena, n),
                                          .work = arena_doubles(arena, n)};
    cholesky_init(&projection->free_factor, arena, n, 1);
}

static size_t size_of(const struct box_projection *projection)
{
    return projection->estimator->likelihood.size;
}

static const double *hessian_row(const struct box_projection *projection, size_t j)
{
    return projection->estimator->anchor.hessian + j * size_of(projection);
}

static void gather_free(struct box_projection *projection, size_t count, const double *full)
{
    for (size_t k = 0; k < count; k++)
        projection->work[k] = full[projection->free_order[k]];
}

void box_projection_observe(struct box_projection *projection, double weight, const double *prices)
{
    if (!projection->is_warm)
        return;
    gather_free(projection, projection->free_factor.size, prices);
    cholesky_update(&projection->free_factor, weight, projection->work);
}

static void release(struct box_projection *projection, size_t j)
{
    size_t place = projection->free_factor.size;
    projection->is_pinned[j] = false;
    projection->free_order[place] = j;
    gather_free(projection, place + 1, hessian_row(projection, j));
    cholesky_append(&projection->free_factor, projection->work);
}

static void pin(struct box_projection *projection, size_t place)
{
    size_t *slot = projection->free_order + place;
    projection->is_pinned[*slot] = true;
    cholesky_remove(&projection->free_factor, place);
    memmove(slot, slot + 1, (projection->free_factor.size - place) * sizeof *slot);
}

/* Factors H anew over the free coordinates. A cold start guesses them by clamping theta. */
static void rebuild(struct box_projection *projection, const double *theta)
{
    projection->free_factor.size = 0;
    for (size_t j = 0; j < size_of(projection); j++) {
        if (!projection->is_warm) {
            projection->point[j] = range_clamp(projection->box[j], theta[j]);
            projection->is_pinned[j] = projection->point[j] != theta[j];
        }
        if (!projection->is_pinned[j])
            release(projection, j);
    }
    projection->is_warm = true;
    projection->refactorings = projection->estimator->refactorings;
}

/* Minus the derivative, along coordinate j, of half the squared distance. */
static double pull_on(const struct box_projection *projection, size_t j)
{
    return vector_dot(size_of(projection), hessian_row(projection, j), projection->offset);
}

/* Moves the free coordinates towards their best values. False if a side stopped one on the way. */
static bool settle_free(struct box_projection *projection, const double *theta)
{
    size_t count = projection->free_factor.size;
    double *move = projection->work;
    vector_sum(size_of(projection), projection->offset, theta, -1, projection->point);
    for (size_t k = 0; k < count; k++)
        move[k] = pull_on(projection, projection->free_order[k]);
    cholesky_solve(&projection->free_factor, move);

    double share = 1;
    size_t blocker = count;
    double side = 0;
    for (size_t k = 0; k < count; k++) {
        size_t j = projection->free_order[k];
        double target = projection->point[j] + share * move[k];
        if (target < projection->box[j].low || target > projection->box[j].high) {
            side = range_clamp(projection->box[j], target);
            share = (side - projection->point[j]) / move[k];
            blocker = k;
        }
    }
    for (size_t k = 0; k < count; k++) {
        size_t j = projection->free_order[k];
        double target = k == blocker ? side : projection->point[j] + share * move[k];
        projection->point[j] = range_clamp(projection->box[j], target);
    }
    if (blocker < count)
        pin(projection, blocker);
    return blocker == count;
}

/* Frees the pinned coordinate that is pulled hardest into the box. False if none is. */
static bool release_strained(struct box_projection *projection, const double *theta)
{
    size_t n = size_of(projection);
    vector_sum(n, projection->offset, theta, -1, projection->point);
    size_t chosen = n;
    double best_gain = 0;
    for (size_t j = 0; j < n; j++) {
        if (!projection->is_pinned[j])
            continue;
        double pull = pull_on(projection, j);
        double side_ahead = pull > 0 ? projection->box[j].high : projection->box[j].low;
        double gain = pull * pull / hessian_row(projection, j)[j];
        if (projection->point[j] != side_ahead && gain > best_gain) {
            best_gain = gain;
            chosen = j;
        }
    }
    if (chosen < n)
        release(projection, chosen);
    return chosen < n;
}

static bool is_inside(const struct box_projection *projection, const double *theta)
{
    for (size_t j = 0; j < size_of(projection); j++) {
        if (!range_holds(projection->box[j], theta[j]))
            return false;
    }
    return true;
}

const double *box_project(struct box_projection *projection, const double *theta)
{
    size_t n = size_of(projection);
    if (is_inside(projection, theta)) {
        /* Keeping the factor warm for N more rounds costs what rebuilding it would. */
        if (++projection->idle_rounds > n)
            projection->is_warm = false;
        return theta;
    }
    projection->idle_rounds = 0;
    if (!projection->is_warm || projection->refactorings != projection->estimator->refactorings)
        rebuild(projection, theta);
    /* The limit only matters if rounding makes the method cycle; `point` is always in the box. */
    for (size_t i = 0; i < 10 * n + 10; i++) {
        if (settle_free(projection, theta) && !release_strained(projection, theta))
            break;
    }
    return projection->point;
}
