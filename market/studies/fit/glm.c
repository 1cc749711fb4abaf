#include "market/studies/fit/glm.h"

#include "common/math/cholesky.h"
#include "common/math/vector.h"

enum {
    SCORING_LIMIT = 60,
    HALVING_LIMIT = 40
};

/* A price with less than this share of its variance left, given those before it, is left out. */
static const double ALIASED = 1e-10;

/* The fit works on a constant and the standardised prices that can be told apart. */
struct design {
    const struct glm_request *request;
    size_t size;    /* of a row, the constant included */
    size_t *seller; /* whose price each entry after the constant is */
    double *mean;   /* by seller */
    double *spread;
    double *row;
    double *information;
    double *score;
    double pearson;
};

static double demand_in(const struct design *design, size_t round)
{
    return sales_at(design->request->sales, round, design->request->seller)->value[COLUMN_DEMAND];
}

static double price_in(const struct design *design, size_t round, size_t seller)
{
    return sales_at(design->request->sales, round, seller)->value[COLUMN_PRICE];
}

static void describe_data(struct design *design, struct glm *glm)
{
    const struct sales *sales = design->request->sales;
    for (size_t round = 0; round < sales->round_count; round++) {
        if (isnan(demand_in(design, round)))
            continue;
        double count = (double)++glm->rounds;
        glm->mean_demand += (demand_in(design, round) - glm->mean_demand) / count;
        for (size_t j = 0; j < sales->seller_count; j++) {
            double before = price_in(design, round, j) - design->mean[j];
            design->mean[j] += before / count;
            design->spread[j] += before * (price_in(design, round, j) - design->mean[j]);
        }
    }
    for (size_t j = 0; j < sales->seller_count; j++)
        design->spread[j] = sqrt(design->spread[j] / (double)glm->rounds);
}

static double standardised(const struct design *design, size_t round, size_t seller)
{
    double spread = design->spread[seller];
    return spread > 1e-12 * design->mean[seller]
               ? (price_in(design, round, seller) - design->mean[seller]) / spread
               : 0;
}

/* The own price is tried first, so that of two prices that move as one it is the one kept. */
static void choose_prices(struct design *design, struct glm *glm, struct arena *arena)
{
    const struct glm_request *request = design->request;
    size_t n = request->sales->seller_count;
    double *correlation = arena_doubles(arena, n * n);
    double *work = arena_doubles(arena, n);
    for (size_t round = 0; round < request->sales->round_count; round++) {
        for (size_t j = 0; j < n; j++)
            work[j] = standardised(design, round, j);
        if (!isnan(demand_in(design, round)))
            matrix_add_outer(n, correlation, 1 / (double)glm->rounds, work);
    }
    struct cholesky kept;
    cholesky_init(&kept, arena, n, 1);
    kept.size = 0;
    for (size_t turn = isnan(request->own_effect) ? 0U : 1U; turn < n; turn++) {
        size_t j = turn == 0 ? request->seller : turn - (turn <= request->seller);
        design->seller[kept.size] = j;
        for (size_t k = 0; k <= kept.size; k++)
            work[k] = correlation[j * n + design->seller[k]];
        cholesky_append(&kept, work);
        if (kept.inverse_pivot[kept.size - 1] > 1 / ALIASED)
            kept.size--;
    }
    for (size_t j = 0; j < n; j++)
        glm->inflation[j] = INFINITY;
    for (size_t k = 0; k < kept.size; k++) {
        vector_clear(kept.size, work);
        work[k] = 1;
        glm->inflation[design->seller[k]] = cholesky_solve(&kept, work);
    }
    design->size = kept.size + 1;
}

/* Up to the dispersion. The binary links are symmetric, which gives 1 - mu without cancellation. */
static double variance_at(const struct family *family, double index, double mean)
{
    if (family->is_linear)
        return 1;
    return greatest(family->has_dispersion ? mean : mean * family->link(-index).mean, 1e-300);
}

/* Sets the score, the expected information and Pearson's statistic at these coefficients. */
static void evaluate(struct design *design, const double *coefficients)
{
    const struct glm_request *request = design->request;
    size_t size = design->size;
    vector_clear(size * size, design->information);
    for (size_t k = 0; k < size; k++) {
        design->information[k * size + k] = request->ridge;
        design->score[k] = -request->ridge * coefficients[k];
    }
    design->pearson = 0;
    design->row[0] = 1;
    for (size_t round = 0; round < request->sales->round_count; round++) {
        if (isnan(demand_in(design, round)))
            continue;
        for (size_t k = 1; k < size; k++)
            design->row[k] = standardised(design, round, design->seller[k - 1]);
        double index = vector_dot(size, design->row, coefficients);
        if (!isnan(request->own_effect))
            index += request->own_effect *
                     (price_in(design, round, request->seller) - design->mean[request->seller]);
        struct link_value link = request->family->link(index);
        double variance = variance_at(request->family, index, link.mean);
        /* Near a mean of 1, demand less mean would round to nothing and pass for a perfect fit. */
        bool is_top = demand_in(design, round) == request->family->support.high;
        double residual =
            is_top ? request->family->link(-index).mean : demand_in(design, round) - link.mean;
        vector_add(size, design->score, residual * link.slope / variance, design->row);
        matrix_add_outer(size, design->information, link.slope / variance * link.slope,
                         design->row);
        design->pearson += residual * residual / variance;
    }
}

/* A step is halved while it overshoots the peak along it by more than it started short. */
static bool converge(struct design *design, double *coefficients, struct cholesky *factor,
                     struct arena *arena)
{
    size_t size = design->size;
    double *step = arena_doubles(arena, size);
    double *trial = arena_doubles(arena, size);
    evaluate(design, coefficients);
    for (int i = 0; i < SCORING_LIMIT; i++) {
        if (!cholesky_factor(factor, design->information, 0))
            return false;
        vector_copy(size, step, design->score);
        double slope = cholesky_solve(factor, step);
        if (vector_norm(size, step) <=
            1e-9 * (vector_norm(size, coefficients) + !design->request->family->is_linear))
            return true;
        for (int halvings = 0; halvings < HALVING_LIMIT; halvings++) {
            vector_sum(size, trial, coefficients, ldexp(1, -halvings), step);
            evaluate(design, trial);
            if (vector_dot(size, design->score, step) >= -slope / 2)
                break;
        }
        vector_copy(size, coefficients, trial);
    }
    return false;
}

/* Back from standardised prices to the users' own. */
static void read_off(const struct design *design, const double *coefficients,
                     const struct cholesky *factor, struct glm *glm)
{
    const struct glm_request *request = design->request;
    size_t n = request->sales->seller_count;
    bool is_estimated = request->family->is_linear || request->family->has_dispersion;
    glm->dispersion = is_estimated ? design->pearson / (double)(glm->rounds - design->size) : 1;
    for (size_t j = 0; j < n; j++)
        glm->standard_errors[j + 1] = NAN;
    if (!isnan(request->own_effect))
        glm->theta[request->seller] = request->own_effect;
    double *contrast = design->score;
    contrast[0] = 1;
    for (size_t k = 1; k < design->size; k++) {
        size_t j = design->seller[k - 1];
        vector_clear(design->size, design->row);
        design->row[k] = 1 / design->spread[j];
        glm->theta[j] = coefficients[k] / design->spread[j];
        glm->standard_errors[j + 1] = sqrt(glm->dispersion * cholesky_solve(factor, design->row));
        contrast[k] = -design->mean[j] / design->spread[j];
    }
    glm->intercept = coefficients[0] - vector_dot(n, glm->theta, design->mean);
    glm->standard_errors[0] = sqrt(glm->dispersion * cholesky_solve(factor, contrast));
}

struct glm glm_fit(const struct glm_request *request, struct arena *arena)
{
    size_t n = request->sales->seller_count;
    struct glm glm = {.theta = arena_doubles(arena, n),
                      .standard_errors = arena_doubles(arena, n + 1),
                      .inflation = arena_doubles(arena, n)};
    struct arena scratch = {0};
    struct design design = {.request = request,
                            .seller = arena_new(&scratch, n, sizeof(size_t)),
                            .mean = arena_doubles(&scratch, n),
                            .spread = arena_doubles(&scratch, n),
                            .row = arena_doubles(&scratch, n + 1),
                            .information = arena_doubles(&scratch, (n + 1) * (n + 1)),
                            .score = arena_doubles(&scratch, n + 1)};
    describe_data(&design, &glm);
    choose_prices(&design, &glm, &scratch);
    double *coefficients = arena_doubles(&scratch, design.size);
    if (request->family->has_dispersion && glm.mean_demand > 0)
        coefficients[0] = log(glm.mean_demand);
    struct cholesky factor;
    cholesky_init(&factor, &scratch, design.size, 1);
    glm.has_converged = converge(&design, coefficients, &factor, &scratch);
    read_off(&design, coefficients, &factor, &glm);
    arena_free(&scratch);
    return glm;
}
