#include "seller/learning/estimator/estimator.h"

#include "seller/learning/estimator/refit.h"
#include "seller/learning/estimator/running.h"

static void init_solo(struct estimator *solo, const struct estimator_terms *terms,
                      struct arena *arena)
{
    size_t n = terms->size;
    *solo = (struct estimator){.width = 1,
                               .solos = solo,
                               .is_abridged = arena_doubles(arena, 1),
                               .may_abridge = terms->allowed_error > 0,
                               .allowed_error = terms->allowed_error,
                               .weight = arena_doubles(arena, 1),
                               .theta_hat = arena_doubles(arena, n),
                               .step = arena_doubles(arena, n),
                               .trial = arena_doubles(arena, n)};
    likelihood_init(&solo->likelihood, arena, terms->family, terms->intercept, n);
    vector_copy(n, solo->likelihood.centre, terms->centre);
    vector_copy(n, solo->likelihood.precision, terms->precision);
    if (!terms->family->is_linear)
        abridgement_init(&solo->abridgement, &solo->likelihood);
    expansion_init(&solo->anchor, arena, n);
    cholesky_init(&solo->curvature, arena, n, 1);
    vector_copy(n, solo->anchor.theta, terms->centre);
    vector_copy(n, solo->theta_hat, terms->centre);
    refit_at_anchor(solo);
}

static void carry_expansion(struct shuttle *shuttle, struct expansion *expansion, size_t n)
{
    shuttle_add(shuttle, &expansion->hessian, n * n);
    shuttle_add(shuttle, &expansion->theta, n);
    shuttle_add(shuttle, &expansion->score, n);
    shuttle_add(shuttle, &expansion->indices, 2);
}

static void carry_hull(struct shuttle *shuttle, struct hull *hull)
{
    shuttle_add(shuttle, &hull->upright, 2 * hull->size);
    shuttle_add(shuttle, &hull->is_tilted, 1);
    shuttle_add(shuttle, &hull->tilted, 2 * hull->size);
    shuttle_add_factor(shuttle, &hull->frame);
    shuttle_add_scratch(shuttle, &hull->work, hull->size);
}

static void carry_abridgement(struct shuttle *shuttle, struct abridgement *abridgement, size_t n)
{
    carry_hull(shuttle, &abridgement->likelihood.hull);
    carry_expansion(shuttle, &abridgement->bulk, n);
    shuttle_add(shuttle, &abridgement->whitening, n * n);
    shuttle_add(shuttle, &abridgement->metric, n * n);
    shuttle_add(shuttle, &abridgement->odd_square, 1);
    shuttle_add(shuttle, &abridgement->bulk_square, 1);
    shuttle_add_scratch(shuttle, &abridgement->work, n);
}

void estimator_init(struct estimator *estimator, const struct estimator_terms *terms, size_t width,
                    struct arena *arena)
{
    size_t n = terms->size;
    struct estimator *solos = width == 1 ? estimator : arena_new(arena, width, sizeof *solos);
    for (size_t lane = 0; lane < width; lane++)
        init_solo(&solos[lane], terms, arena);
    if (width == 1)
        return;
    *estimator = solos[0];
    estimator->width = width;
    struct shuttle *shuttle = &estimator->shuttle;
    *shuttle = (struct shuttle){estimator, solos, sizeof *solos, width, .arena = arena};
    carry_expansion(shuttle, &estimator->anchor, n); /* first, for estimator_hessian_of */
    shuttle_add_factor(shuttle, &estimator->curvature);
    shuttle_add(shuttle, &estimator->theta_hat, n);
    shuttle_add(shuttle, &estimator->is_abridged, 1);
    shuttle_add_scratch(shuttle, &estimator->weight, 1);
    shuttle_add_scratch(shuttle, &estimator->step, n);
    if (!terms->family->is_linear) {
        carry_hull(shuttle, &estimator->likelihood.hull);
        carry_abridgement(shuttle, &estimator->abridgement, n);
    }
}

const struct estimator *estimator_hessian_of(const struct estimator *estimator, size_t lane)
{
    shuttle_out(&estimator->shuttle, lane, estimator->width > 1);
    return &estimator->solos[lane];
}

const struct estimator *estimator_solo(const struct estimator *estimator, size_t lane)
{
    shuttle_out(&estimator->shuttle, lane, estimator->shuttle.part_count);
    return &estimator->solos[lane];
}

void estimator_observe(struct estimator *estimator, const double *features, const double *demand)
{
    size_t width = estimator->width;
    unsigned odd = AT_WIDTH(running, width)->observe(estimator, features, demand);
    if (estimator->likelihood.family->is_linear)
        return;
    for (size_t lane = 0; lane < width; lane++)
        history_add(&estimator->solos[lane].likelihood.history, features + lane, width, 1,
                    demand[lane]);
    FOR_LANES (lane, odd) {
        struct estimator *solo = &estimator->solos[lane];
        history_add(&solo->abridgement.likelihood.history, features + lane, width, 1, demand[lane]);
        if (abridgement_is_too_long(&solo->abridgement, &solo->likelihood.history))
            estimator->overgrown |= 1U << lane;
    }
}

void estimator_fade(struct estimator *estimator, size_t lane, double factor)
{
    estimator_solo(estimator, lane);
    refit_fade(&estimator->solos[lane], factor);
    shuttle_in(&estimator->shuttle, lane);
}

void estimator_update(struct estimator *estimator)
{
    unsigned in_doubt = AT_WIDTH(running, estimator->width)->update(estimator);
    FOR_LANES (lane, in_doubt | estimator->overgrown) {
        estimator_solo(estimator, lane);
        refit_update(&estimator->solos[lane]);
        shuttle_in(&estimator->shuttle, lane);
    }
    estimator->overgrown = 0;
}

const struct estimator *estimator_repenalise(struct estimator *estimator, size_t lane,
                                             const struct estimator_terms *terms)
{
    struct estimator *solo = &estimator->solos[lane];
    estimator_solo(estimator, lane);
    solo->may_abridge = false;
    solo->allowed_error = terms->allowed_error;
    refit_penalty(solo, terms->centre, terms->precision);
    if (terms->family->is_linear)
        AT_WIDTH(running, 1)->update(solo);
    else
        refit_update(solo);
    shuttle_in(&estimator->shuttle, lane);
    return solo;
}

void estimator_colour(const struct estimator *estimator, double *x)
{
    AT_WIDTH(running, estimator->width)->colour(&estimator->curvature, x);
}

double estimator_memory(const struct family *family, size_t size, int64_t rounds)
{
    double n = (double)size;
    double history = family->is_linear ? 0 : 1.25 * (double)rounds * (n + 2) + 5 * n * n;
    return (2 * n * n + history) * sizeof(double);
}
