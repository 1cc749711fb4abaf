/* Standard errors: plain, and by the sandwich formula over rounds and over markets.
 *
 * For intervals, a group's score is also divided by sqrt(1 - h), where h is its share of all that
 * is known of beta, and Student's t has 1 / sum(h^2) - 1 degrees of freedom. That is the correction
 * of Bell and McCaffrey (2002), cut down to the one coefficient. It matters where a few large
 * stores or a few deep price cuts carry the estimate. */
#include "common/math/interval.h"
#include "common/math/vector.h"
#include "seller/sales/regression/design.h"

/* With fewer degrees of freedom than this, a sandwich says too little to rest an interval on. */
#define LEAST_FREEDOM 4

struct filling {
    double *plain; /* the sum of the groups' scores squared */
    double *corrected;
    double concentration; /* sum(h^2) */
    double *score;        /* of the group in hand */
    double leverage;
};

struct sandwich {
    struct design *design;
    size_t size;
    double *inverse; /* of the information */
    size_t own;      /* among the columns in use; `size` if it is not */
    struct filling rounds;
    struct filling markets;
    double total_weight;
    double residual_squares;
    double *with_centre; /* the sum of each round's score times its residual */
};

static struct filling filling_new(size_t size, struct arena *arena)
{
    return (struct filling){arena_doubles(arena, size * size), arena_doubles(arena, size * size),
                            .score = arena_doubles(arena, size)};
}

static void close_group(struct filling *filling, size_t size)
{
    matrix_add_outer(size, filling->plain, 1, filling->score);
    matrix_add_outer(size, filling->corrected, 1 / greatest(1 - filling->leverage, 1e-6),
                     filling->score);
    filling->concentration += filling->leverage * filling->leverage;
    vector_clear(size, filling->score);
    filling->leverage = 0;
}

static void add_rows(struct sandwich *sandwich, double *centres)
{
    const struct design *design = sandwich->design;
    size_t size = sandwich->size;
    const double *toward_beta = sandwich->inverse + sandwich->own * size;
    struct filling *fillings[] = {&sandwich->rounds, &sandwich->markets};
    for (size_t row = 0; row < design->row_count; row++) {
        double weight = design->weights[row];
        sandwich->total_weight += weight;
        sandwich->residual_squares += design->residuals[row] * design->residuals[row];
        double *x = design->row;
        for (size_t k = 0; k < size; k++) {
            centres[k] += weight * design_column(design, k)[row];
            x[k] = design_absorbed(design, row, k);
        }
        vector_add(size, sandwich->with_centre, design->residuals[row] * design->residuals[row], x);
        double pull = sandwich->own < size ? vector_dot(size, x, toward_beta) : 0;
        for (size_t i = 0; i < COUNT_OF(fillings); i++) {
            vector_add(size, fillings[i]->score, design->residuals[row], x);
            fillings[i]->leverage +=
                pull == 0 ? 0 : weight * pull * pull / toward_beta[sandwich->own];
        }
        close_group(&sandwich->rounds, size);
        if (row + 1 == design->row_count ||
            design_level(design, 0, row + 1) != design_level(design, 0, row))
            close_group(&sandwich->markets, size);
    }
    sandwich->total_weight += design->request->ridge;
    vector_scale(size, centres, 1 / sandwich->total_weight);
}

/* Row k of the covariance, in the users' units. Without a filling it is the plain one. */
static const double *covariances_of(const struct sandwich *sandwich, const double *filling,
                                    double factor, size_t k, double *result)
{
    const struct design *design = sandwich->design;
    size_t size = sandwich->size;
    vector_copy(size, result, sandwich->inverse + k * size);
    if (filling) {
        matrix_apply(size, design->row, filling, result);
        matrix_apply(size, result, sandwich->inverse, design->row);
    }
    for (size_t l = 0; l < size; l++)
        result[l] *=
            factor * design->scales[design->columns[k]] * design->scales[design->columns[l]];
    return result;
}

static void set_errors(const struct sandwich *sandwich, const double *filling, double factor,
                       size_t count, double *errors)
{
    double *work = arena_doubles(sandwich->design->arena, sandwich->size);
    for (size_t j = 0; j < count; j++)
        errors[j] = NAN;
    for (size_t k = 0; k < sandwich->size; k++)
        errors[sandwich->design->columns[k]] =
            sqrt(covariances_of(sandwich, filling, factor, k, work)[k]);
}

static void set_centre_covariance(const struct sandwich *sandwich, double factor, double *result)
{
    const struct design *design = sandwich->design;
    size_t size = sandwich->size;
    for (size_t k = 0; k < size; k++)
        result[design->columns[k]] =
            factor * design->scales[design->columns[k]] / sandwich->total_weight *
            vector_dot(size, sandwich->inverse + k * size, sandwich->with_centre);
}

static void set_intervals(const struct sandwich *sandwich, double freedom,
                          struct regression *regression)
{
    const struct design *design = sandwich->design;
    double loss = ((double)design->row_count - 1) / freedom; /* to the other coefficients */
    const double *filling = NULL;
    double factor = regression->dispersion;
    regression->centre_variance = regression->dispersion / sandwich->total_weight;
    if (1 / sandwich->rounds.concentration - 1 >= LEAST_FREEDOM) {
        bool is_clustered = 1 / sandwich->markets.concentration - 1 >= LEAST_FREEDOM;
        const struct filling *chosen = is_clustered ? &sandwich->markets : &sandwich->rounds;
        filling = chosen->corrected;
        factor = is_clustered ? 1 : loss;
        freedom = least(1 / chosen->concentration - 1, freedom);
        regression->centre_variance =
            loss * sandwich->residual_squares / pow(sandwich->total_weight, 2);
        if (!is_clustered)
            set_centre_covariance(sandwich, loss, regression->centre_covariance);
    }
    regression->critical_value = student_critical_value(llround(freedom));
    regression->beta_interval = (struct range){NAN, NAN};
    double *work = arena_doubles(design->arena, sandwich->size);
    for (size_t k = 0; k < sandwich->size; k++) {
        if (!regression->covariance && k != sandwich->own)
            continue;
        covariances_of(sandwich, filling, factor, k, work);
        for (size_t l = 0; regression->covariance && l < sandwich->size; l++)
            regression->covariance[design->columns[k] * regression->size + design->columns[l]] =
                work[l];
        double margin = regression->critical_value * sqrt(work[k]);
        if (k == sandwich->own)
            regression->beta_interval = range_shift((struct range){-margin, margin},
                                                    -regression->theta[design->columns[k]]);
    }
}

/* The intercept is the index at prices of 0, so its error is the centre's and that of the way
 * there. */
static void set_intercept_error(const struct sandwich *sandwich, const double *centres,
                                struct regression *regression)
{
    const struct design *design = sandwich->design;
    vector_copy(regression->size, regression->centres, regression->means);
    for (size_t k = 0; k < sandwich->size; k++) {
        size_t j = design->columns[k];
        bool is_price = j < design->request->sales->sellers.count;
        regression->centres[j] += centres[k] / design->scales[j];
        design->row[k] = centres[k] + (is_price ? design->means[j] * design->scales[j] : 0);
    }
    double spread =
        1 / sandwich->total_weight + matrix_form(sandwich->size, sandwich->inverse, design->row);
    regression->intercept_error = sqrt(regression->dispersion * spread);
}

/* How much each level's intercept counts in the index at `levels`. NULL for the mean of them all.
 */
static double *shares_of(const struct sandwich *sandwich, const uint32_t *levels)
{
    const struct design *design = sandwich->design;
    double *shares = arena_doubles(design->arena, design->level_count);
    bool has_level = false;
    for (size_t i = 0; i < design->factor_count; i++) {
        const struct factor *factor = &design->factors[i];
        has_level = has_level || levels[i] != ANY_LEVEL;
        for (size_t level = factor->first; level < factor->first + factor->count; level++)
            shares[level] = levels[i] == ANY_LEVEL
                                ? design->level_weights[level] /
                                      (sandwich->total_weight - design->request->ridge)
                                : level == factor->first + levels[i];
    }
    return has_level ? shares : NULL;
}

/* One year's or one store's index rests on fewer rounds than the mean one, and is best known at
 * their own prices. A few rounds can fit too well, so its error is no less than the plain one. */
static void move_centre(const struct sandwich *sandwich, const double *shares, double freedom,
                        struct regression *regression)
{
    struct design *design = sandwich->design;
    size_t size = design->size;
    double plain = 0;
    double robust = 0;
    design_solve_levels(design, shares);
    vector_copy(regression->size, regression->centres, regression->means);
    vector_clear(regression->size, regression->centre_covariance);
    for (size_t level = 0; level < design->level_count; level++) {
        const double *projection = design->projections + level * (size + 1);
        plain += regression->dispersion * shares[level] * projection[size];
        for (size_t k = 0; k < size; k++)
            regression->centres[design->columns[k]] +=
                shares[level] * projection[k] / design->scales[design->columns[k]];
    }
    for (size_t row = 0; row < design->row_count; row++) {
        double pull = 0;
        for (size_t factor = 0; factor < design->factor_count; factor++)
            pull += design->projections[design_level(design, factor, row) * (size + 1) + size];
        robust += pow(pull * design->residuals[row], 2) * (double)design->row_count / freedom;
    }
    regression->centre_variance = greatest(plain, robust);
}

void design_measure_errors(struct design *design, const struct cholesky *information,
                           struct regression *regression)
{
    const struct family *family = design->request->family;
    size_t size = design->size;
    struct sandwich sandwich = {design,
                                size,
                                arena_doubles(design->arena, size * size),
                                size,
                                .with_centre = arena_doubles(design->arena, size),
                                .rounds = filling_new(size, design->arena),
                                .markets = filling_new(size, design->arena)};
    for (size_t k = 0; k < size; k++) {
        sandwich.inverse[k * size + k] = 1;
        cholesky_solve(information, sandwich.inverse + k * size);
        sandwich.own = design->columns[k] == design->request->seller ? k : sandwich.own;
    }
    double *centres = arena_doubles(design->arena, size);
    add_rows(&sandwich, centres);
    double freedom =
        (double)(regression->rounds - regression->least_rounds + 1 + regression->size - size);
    regression->dispersion =
        family->is_linear || family->has_dispersion ? design->pearson / freedom : 1;
    set_errors(&sandwich, NULL, regression->dispersion, regression->size, regression->errors);
    set_errors(&sandwich, sandwich.rounds.plain, 1, regression->size, regression->robust_errors);
    set_errors(&sandwich, sandwich.markets.plain, 1, regression->size,
               regression->clustered_errors);
    if (regression->market_count < 2)
        regression->clustered_errors = NULL;
    set_intercept_error(&sandwich, centres, regression);
    set_intervals(&sandwich, freedom, regression);
    const double *shares = shares_of(&sandwich, regression->levels);
    if (shares)
        move_centre(&sandwich, shares, freedom, regression);
}
