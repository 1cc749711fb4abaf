#include "seller/sales/regression/regression.h"

#include "common/math/vector.h"
#include "seller/sales/regression/design.h"

enum {
    SCORING_LIMIT = 60,
    HALVING_LIMIT = 40,
    BLOCK = 256 /* rows that are taken at a time, to stay in the cache */
};

/* A column with less than this share of its variance left, given those before it, is left out. */
static const double ALIASED = 1e-10;

/* Estimates, steps and scores hold the columns' coefficients and then the intercepts. */
struct scoring {
    struct design design;
    size_t length;
    double *estimate;
    double *score;
    double *information; /* of the columns, once the intercepts are absorbed */
    double *reduced_score;
    double *block; /* of each absorbed column, and last of one that is weighted */
    struct cholesky factor;
};

/* Up to the dispersion. The binary links are symmetric, which gives 1 - mu without cancellation. */
static double variance_at(const struct family *family, double index, double mean)
{
    if (family->is_linear)
        return 1;
    return greatest(family->has_dispersion ? mean : mean * family->link(-index).mean, 1e-300);
}

static double intercept_of(const struct design *design, const double *estimate, size_t row)
{
    double sum = 0;
    for (size_t factor = 0; factor < design->factor_count; factor++)
        sum += estimate[design->size + design_level(design, factor, row)];
    return sum;
}

/* Sets the weights, the residuals, the score and Pearson's statistic at this estimate. */
static void evaluate(struct scoring *scoring, const double *estimate)
{
    struct design *design = &scoring->design;
    const struct regression_request *request = design->request;
    for (size_t k = 0; k < scoring->length; k++)
        scoring->score[k] = -request->ridge * estimate[k];
    design->pearson = 0;
    double *indices = design->residuals; /* until each is replaced */
    vector_clear(design->row_count, indices);
    for (size_t k = 0; k < design->size; k++)
        vector_add(design->row_count, indices, estimate[k], design_column(design, k));
    for (size_t row = 0; row < design->row_count; row++) {
        double index = indices[row] + intercept_of(design, estimate, row);
        if (!isnan(request->own_effect))
            index += request->own_effect *
                     (design_raw(design, row, request->seller) - design->means[request->seller]);
        struct link_value link = request->family->link(index);
        double precision = 1 / variance_at(request->family, index, link.mean);
        /* Near a mean of 1, demand less mean would round to nothing and pass for a perfect fit. */
        bool is_top = design_demand(design, row) == request->family->support.high;
        double residual =
            is_top ? request->family->link(-index).mean : design_demand(design, row) - link.mean;
        design->weights[row] = link.slope * precision * link.slope;
        design->residuals[row] = link.slope * precision * residual;
        design->pearson += residual * precision * residual;
    }
    for (size_t k = 0; k < design->size; k++)
        scoring->score[k] +=
            vector_dot(design->row_count, design->residuals, design_column(design, k));
    design_sum_by_level(design, design->residuals, NULL, scoring->score + design->size, 1);
}

static void add_block(struct scoring *scoring, size_t first, size_t count)
{
    const struct design *design = &scoring->design;
    size_t size = design->size;
    double *weighted = scoring->block + size * BLOCK;
    for (size_t k = 0; k < size; k++) {
        double *column = scoring->block + k * BLOCK;
        for (size_t i = 0; i < count; i++) {
            column[i] = design_absorbed(design, first + i, k);
            weighted[i] = design->weights[first + i] * column[i];
        }
        scoring->reduced_score[k] += vector_dot(count, design->residuals + first, column);
        for (size_t j = 0; j <= k; j++)
            scoring->information[j * size + k] +=
                vector_dot(count, weighted, scoring->block + j * BLOCK);
    }
}

/* Eliminates the intercepts from the equations of a step. */
static void reduce(struct scoring *scoring)
{
    struct design *design = &scoring->design;
    size_t size = design->size;
    double ridge = design->request->ridge;
    design_absorb(design, scoring->estimate + size);
    vector_clear(size * size, scoring->information);
    for (size_t k = 0; k < size; k++) {
        scoring->information[k * size + k] = ridge;
        scoring->reduced_score[k] = -ridge * scoring->estimate[k];
    }
    for (size_t level = 0; ridge > 0 && level < design->level_count; level++) {
        const double *projection = design->projections + level * (size + 1);
        matrix_add_outer(size, scoring->information, ridge, projection);
        vector_add(size, scoring->reduced_score, ridge * scoring->estimate[size + level],
                   projection);
    }
    for (size_t first = 0; first < design->row_count; first += BLOCK)
        add_block(scoring, first,
                  design->row_count - first < BLOCK ? design->row_count - first : BLOCK);
    matrix_mirror_upper_triangle(size, scoring->information);
}

/* The controls are tried first and then the own price, so that of two prices that move as one it
 * is the one kept, and a price that moves only with a control is not. */
static size_t column_at_turn(const struct regression_request *request, size_t turn)
{
    size_t controls = request->sales->controls.count;
    if (turn < controls)
        return request->sales->sellers.count + turn;
    turn -= controls;
    return turn == 0 ? request->seller : turn - (turn <= request->seller);
}

static void choose_columns(struct scoring *scoring, struct regression *regression)
{
    struct design *design = &scoring->design;
    const struct regression_request *request = design->request;
    struct regression_request unpenalised = *request;
    size_t size = design->size;
    unpenalised.ridge = 0;
    design->request = &unpenalised;
    for (size_t row = 0; row < design->row_count; row++)
        design->weights[row] = 1 / (double)design->row_count;
    reduce(scoring);
    design->request = request;
    struct cholesky *kept = &scoring->factor;
    double *work = design->row;
    kept->size = 0;
    for (size_t turn = 0; turn < size; turn++) {
        size_t j = column_at_turn(request, turn);
        regression->inflation[j] = INFINITY;
        if ((j == request->seller && !isnan(request->own_effect)) ||
            scoring->information[j * size + j] < ALIASED)
            continue;
        design->columns[kept->size] = j;
        for (size_t k = 0; k <= kept->size; k++)
            work[k] = scoring->information[j * size + design->columns[k]];
        cholesky_append(kept, work);
        if (kept->inverse_pivot[kept->size - 1] > 1 / ALIASED)
            kept->size--;
    }
    for (size_t k = 0; k < kept->size; k++) {
        size_t j = design->columns[k];
        vector_clear(kept->size, work);
        work[k] = 1;
        regression->inflation[j] = cholesky_solve(kept, work) * scoring->information[j * size + j];
    }
    vector_clear(design->level_count * (size + 1), design->projections);
    design->size = kept->size;
    design_standardise(design);
    scoring->length = design->size + design->level_count;
}

/* A count's intercept starts from its market's mean. */
static void start(struct scoring *scoring)
{
    const struct design *design = &scoring->design;
    double *intercepts = scoring->estimate + design->size;
    double *counts = arena_doubles(design->arena, design->level_count);
    for (size_t row = 0; design->request->family->has_dispersion && row < design->row_count;
         row++) {
        intercepts[design_level(design, 0, row)] += design_demand(design, row);
        counts[design_level(design, 0, row)]++;
    }
    for (size_t level = 0; level < design->level_count; level++)
        intercepts[level] = intercepts[level] > 0 ? log(intercepts[level] / counts[level]) : 0;
}

static void find_step(struct scoring *scoring, double *step)
{
    const struct design *design = &scoring->design;
    size_t size = design->size;
    vector_copy(size, step, scoring->reduced_score);
    cholesky_solve(&scoring->factor, step);
    for (size_t level = 0; level < design->level_count; level++) {
        const double *projection = design->projections + level * (size + 1);
        step[size + level] = projection[size] - vector_dot(size, projection, step);
    }
}

/* A step is halved while it overshoots the peak along it by more than it started short. */
static bool converge(struct scoring *scoring)
{
    size_t length = scoring->length;
    double *step = arena_doubles(scoring->design.arena, length);
    double *trial = arena_doubles(scoring->design.arena, length);
    evaluate(scoring, scoring->estimate);
    for (int i = 0; i < SCORING_LIMIT; i++) {
        reduce(scoring);
        if (!cholesky_factor(&scoring->factor, scoring->information, 0))
            return false;
        find_step(scoring, step);
        double slope = vector_dot(length, scoring->score, step);
        double size =
            vector_norm(length, scoring->estimate) + !scoring->design.request->family->is_linear;
        if (vector_norm(length, step) <= 1e-10 * size)
            return true;
        for (int halvings = 0; halvings < HALVING_LIMIT; halvings++) {
            vector_sum(length, trial, scoring->estimate, ldexp(1, -halvings), step);
            evaluate(scoring, trial);
            if (vector_dot(length, scoring->score, step) >= -slope / 2)
                break;
        }
        vector_copy(length, scoring->estimate, trial);
    }
    return false;
}

/* The mean market sells what the rows' markets would on average, all at the mean prices and at the
 * levels that are given. */
static double index_of_mean_market(const struct scoring *scoring, const uint32_t *levels)
{
    const struct design *design = &scoring->design;
    const struct family *family = design->request->family;
    struct range index = RANGE_EMPTY;
    double mean = 0;
    for (size_t row = 0; row < design->row_count; row++) {
        double intercept = 0;
        for (size_t factor = 0; factor < design->factor_count; factor++)
            intercept += scoring->estimate[design->size +
                                           (levels[factor] == ANY_LEVEL
                                                ? design_level(design, factor, row)
                                                : design->factors[factor].first + levels[factor])];
        index = range_with(index, intercept);
        mean += family->link(intercept).mean / (double)design->row_count;
    }
    for (int halving = 0; halving < 64; halving++) {
        double middle = range_at(index, 0.5);
        *(family->link(middle).mean < mean ? &index.low : &index.high) = middle;
    }
    return index.low;
}

/* Back from standardised columns to the users' own. */
static void read_off(struct scoring *scoring, struct regression *regression)
{
    struct design *design = &scoring->design;
    const struct regression_request *request = design->request;
    if (!isnan(request->own_effect))
        regression->theta[request->seller] = request->own_effect;
    for (size_t k = 0; k < design->size; k++)
        regression->theta[design->columns[k]] =
            scoring->estimate[k] * design->scales[design->columns[k]];
    for (size_t level = 0; level < design->level_count; level++)
        regression->intercepts[level] =
            design->level_weights[level] > 0 ? scoring->estimate[design->size + level] : NAN;
    for (size_t factor = 0; request->levels && factor < design->factor_count; factor++) {
        uint32_t level = request->levels[factor];
        if (level != ANY_LEVEL &&
            !isnan(regression->intercepts[design->factors[factor].first + level]))
            regression->levels[factor] = level;
    }
    regression->index = index_of_mean_market(scoring, regression->levels);
    regression->intercept = regression->index - vector_dot(request->sales->sellers.count,
                                                           regression->theta, regression->means);
    design_measure_errors(design, &scoring->factor, regression);
}

static void estimate(struct scoring *scoring, struct regression *regression)
{
    struct arena *arena = scoring->design.arena;
    size_t size = regression->size;
    scoring->estimate = arena_doubles(arena, size + scoring->design.level_count);
    scoring->score = arena_doubles(arena, size + scoring->design.level_count);
    scoring->information = arena_doubles(arena, size * size);
    scoring->reduced_score = arena_doubles(arena, size);
    scoring->block = arena_doubles(arena, (size + 1) * BLOCK);
    cholesky_init(&scoring->factor, arena, size, 1);
    choose_columns(scoring, regression);
    start(scoring);
    regression->has_converged = converge(scoring);
    read_off(scoring, regression);
}

struct regression regression_fit(const struct regression_request *request, struct arena *arena)
{
    size_t size = request->sales->sellers.count + request->sales->controls.count;
    struct regression regression = {.size = size};
    double **columns[] = {&regression.theta,
                          &regression.means,
                          &regression.centres,
                          &regression.errors,
                          &regression.inflation,
                          &regression.robust_errors,
                          &regression.clustered_errors,
                          &regression.centre_covariance};
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        *columns[i] = arena_doubles(arena, size);
    struct arena scratch = {0};
    struct scoring scoring = {0};
    design_init(&scoring.design, request, &regression, &scratch);
    regression.intercepts = arena_doubles(arena, scoring.design.level_count);
    regression.levels = arena_new(arena, scoring.design.factor_count, sizeof *regression.levels);
    for (size_t factor = 0; factor < scoring.design.factor_count; factor++)
        regression.levels[factor] = ANY_LEVEL;
    size_t levels = design_free_levels(&scoring.design);
    regression.least_rounds = size + (levels ? levels : 1) + 1;
    if (regression.rounds >= regression.least_rounds) {
        regression.covariance =
            request->wants_covariance ? arena_doubles(arena, size * size) : NULL;
        estimate(&scoring, &regression);
    }
    arena_free(&scratch);
    return regression;
}

double regression_index_at(const struct regression *regression,
                           const struct regression_request *request, size_t observation)
{
    const struct sales *sales = request->sales;
    size_t n = sales->sellers.count;
    size_t at = observation * n + request->seller;
    double index = regression->intercepts[sales->markets[observation]];
    for (size_t i = 0, first = sales->market.level_count; i < sales->effect_count; i++) {
        index += regression->intercepts[first + sales->effect_levels[at * sales->effect_count + i]];
        first += sales->effects[i].level_count;
    }
    for (size_t j = 0; j < regression->size; j++) {
        double value = j < n ? sales->prices[observation * n + j]
                             : sales->control_values[at * sales->controls.count + j - n];
        index += regression->theta[j] * (value - regression->means[j]);
    }
    return index;
}
