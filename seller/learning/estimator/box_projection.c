#include "seller/learning/estimator/box_projection.h"

#include "seller/learning/estimator/running.h"

/* One lane's. */
struct active_set {
    const struct estimator *estimator;
    const struct range *box;
    bool is_warm;       /* whether the four fields below are in step with H */
    double *point;      /* the last projection */
    bool *is_pinned;    /* per coordinate: whether `point` is held on a side */
    size_t *free_order; /* the other coordinates, in the order of `free_factor` */
    struct cholesky free_factor;
    uint64_t refactorings; /* the estimator's count when `free_factor` was built */
    size_t idle_rounds;    /* in a row with theta_hat inside the box */
    double *offset;
    double *work;
};

struct box_projection {
    const struct estimator *estimator;
    const struct range *box;
    struct active_set *sets; /* by lane */
    unsigned warm;           /* a bit for each of them that is */
    double *lane_theta;
    double *result;
};

static size_t size_of(const struct active_set *set)
{
    return set->estimator->likelihood.size;
}

static const double *hessian_row(const struct active_set *set, size_t j)
{
    return set->estimator->anchor.hessian + j * size_of(set);
}

static void gather_free(struct active_set *set, size_t count, const double *full)
{
    for (size_t k = 0; k < count; k++)
        set->work[k] = full[set->free_order[k]];
}

static void release(struct active_set *set, size_t j)
{
    size_t place = set->free_factor.size;
    set->is_pinned[j] = false;
    set->free_order[place] = j;
    gather_free(set, place + 1, hessian_row(set, j));
    cholesky_append(&set->free_factor, set->work);
}

static void pin(struct active_set *set, size_t place)
{
    size_t *slot = set->free_order + place;
    set->is_pinned[*slot] = true;
    cholesky_remove(&set->free_factor, place);
    memmove(slot, slot + 1, (set->free_factor.size - place) * sizeof *slot);
}

/* Factors H anew over the free coordinates. A cold start guesses them by clamping theta. */
static void rebuild(struct active_set *set, const double *theta)
{
    set->free_factor.size = 0;
    for (size_t j = 0; j < size_of(set); j++) {
        if (!set->is_warm) {
            set->point[j] = range_clamp(set->box[j], theta[j]);
            set->is_pinned[j] = set->point[j] != theta[j];
        }
        if (!set->is_pinned[j])
            release(set, j);
    }
    set->is_warm = true;
    set->refactorings = set->estimator->refactorings;
}

/* Minus the derivative, along coordinate j, of half the squared distance. */
static double pull_on(const struct active_set *set, size_t j)
{
    return vector_dot(size_of(set), hessian_row(set, j), set->offset);
}

/* Moves the free coordinates towards their best values. False if a side stopped one on the way. */
static bool settle_free(struct active_set *set, const double *theta)
{
    size_t count = set->free_factor.size;
    double *move = set->work;
    vector_sum(size_of(set), set->offset, theta, -1, set->point);
    for (size_t k = 0; k < count; k++)
        move[k] = pull_on(set, set->free_order[k]);
    cholesky_solve(&set->free_factor, move);

    double share = 1;
    size_t blocker = count;
    double side = 0;
    for (size_t k = 0; k < count; k++) {
        size_t j = set->free_order[k];
        double target = set->point[j] + share * move[k];
        if (target < set->box[j].low || target > set->box[j].high) {
            side = range_clamp(set->box[j], target);
            share = (side - set->point[j]) / move[k];
            blocker = k;
        }
    }
    for (size_t k = 0; k < count; k++) {
        size_t j = set->free_order[k];
        double target = k == blocker ? side : set->point[j] + share * move[k];
        set->point[j] = range_clamp(set->box[j], target);
    }
    if (blocker < count)
        pin(set, blocker);
    return blocker == count;
}

/* Frees the pinned coordinate that is pulled hardest into the box. False if none is. */
static bool release_stale(struct active_set *set, const double *theta)
{
    size_t n = size_of(set);
    vector_sum(n, set->offset, theta, -1, set->point);
    size_t chosen = n;
    double best_gain = 0;
    for (size_t j = 0; j < n; j++) {
        if (!set->is_pinned[j])
            continue;
        double pull = pull_on(set, j);
        double side_ahead = pull > 0 ? set->box[j].high : set->box[j].low;
        double gain = pull * pull / hessian_row(set, j)[j];
        if (set->point[j] != side_ahead && gain > best_gain) {
            best_gain = gain;
            chosen = j;
        }
    }
    if (chosen < n)
        release(set, chosen);
    return chosen < n;
}

static const double *project(struct active_set *set, const double *theta)
{
    size_t n = size_of(set);
    set->idle_rounds = 0;
    if (!set->is_warm || set->refactorings != set->estimator->refactorings)
        rebuild(set, theta);
    /* The limit only matters if rounding makes the method cycle; `point` is always in the box. */
    for (size_t i = 0; i < 10 * n + 10; i++) {
        if (settle_free(set, theta) && !release_stale(set, theta))
            break;
    }
    return set->point;
}

struct box_projection *box_projection_new(struct arena *arena, const struct estimator *estimator,
                                          const struct range *box)
{
    size_t n = estimator->likelihood.size;
    struct box_projection *projection = arena_new(arena, 1, sizeof *projection);
    *projection = (struct box_projection){
        .estimator = estimator,
        .box = box,
        .sets = arena_new(arena, estimator->width, sizeof(struct active_set)),
        .lane_theta = arena_doubles(arena, n),
        .result = arena_lanes(arena, n, estimator->width)};
    for (size_t lane = 0; lane < estimator->width; lane++) {
        struct active_set *set = &projection->sets[lane];
        *set = (struct active_set){.estimator = &estimator->scalars[lane],
                                   .box = box,
                                   .point = arena_doubles(arena, n),
                                   .is_pinned = arena_new(arena, n, sizeof(bool)),
                                   .free_order = arena_new(arena, n, sizeof(size_t)),
                                   .offset = arena_doubles(arena, n),
                                   .work = arena_doubles(arena, n)};
        cholesky_init(&set->free_factor, arena, n, 1);
    }
    return projection;
}

void box_projection_observe(struct box_projection *projection, const double *features)
{
    const struct estimator *estimator = projection->estimator;
    FOR_LANES (lane, projection->warm) {
        struct active_set *set = &projection->sets[lane];
        for (size_t k = 0; k < set->free_factor.size; k++)
            set->work[k] = features[set->free_order[k] * estimator->width + lane];
        cholesky_update(&set->free_factor, estimator->weight[lane], set->work);
    }
}

const double *box_project(struct box_projection *projection, const double *theta)
{
    size_t n = projection->estimator->likelihood.size;
    size_t width = projection->estimator->width;
    unsigned outside = AT_WIDTH(running, width)->outside_box(n, projection->box, theta);
    FOR_LANES (lane, projection->warm & ~outside) {
        /* Keeping the factor warm for N more rounds costs what rebuilding it would. */
        if (++projection->sets[lane].idle_rounds > n) {
            projection->sets[lane].is_warm = false;
            projection->warm &= ~(1U << lane);
        }
    }
    if (!outside)
        return theta;
    projection->warm |= outside;
    lanes_copy(n, projection->result, theta, width);
    FOR_LANES (lane, outside) {
        estimator_hessian_of(projection->estimator, lane);
        lane_take(n, projection->lane_theta, theta, width, lane);
        lane_put(n, projection->result, project(&projection->sets[lane], projection->lane_theta),
                 width, lane);
    }
    return projection->result;
}
