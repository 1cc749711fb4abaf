#include "seller/sales/regression/design.h"

#include "common/math/vector.h"

enum {
    GRADIENT_STEP_LIMIT = 2000
};

static void list_factors(struct design *design)
{
    const struct sales *sales = design->request->sales;
    size_t effects = sales->effect_count;
    design->factor_count = 1 + effects;
    design->factors = arena_new(design->arena, 1 + effects, sizeof *design->factors);
    design->factors[0] = (struct factor){sales->markets, 1, 0, sales->market.level_count};
    design->level_count = sales->market.level_count;
    for (size_t i = 0; i < effects; i++) {
        design->factors[1 + i] = (struct factor){
            sales->effect_levels + design->request->seller * effects + i,
            sales->sellers.count * effects, design->level_count, sales->effects[i].level_count};
        design->level_count += sales->effects[i].level_count;
    }
}

static void look_up_levels(struct design *design)
{
    uint32_t *level = design->levels;
    for (size_t row = 0; row < design->row_count; row++) {
        for (size_t factor = 0; factor < design->factor_count; factor++) {
            const struct factor *each = &design->factors[factor];
            *level++ = (uint32_t)each->first + each->levels[design->rows[row] * each->stride];
        }
    }
}

/* A level in which nothing ever sells has its intercept at minus infinity, and says nothing of
 * prices; likewise one in which every customer buys. Returns whether it left any row out. */
static bool leave_out_idle_levels(struct design *design)
{
    struct range support = design->request->family->support;
    double *low = design->level_work[0];
    double *high = design->level_work[1];
    vector_clear(design->level_count, low);
    vector_clear(design->level_count, high);
    for (size_t row = 0; row < design->row_count; row++) {
        for (size_t factor = 0; factor < design->factor_count; factor++) {
            low[design_level(design, factor, row)] += design_demand(design, row) < support.high;
            high[design_level(design, factor, row)] += design_demand(design, row) > support.low;
        }
    }
    size_t kept = 0;
    for (size_t row = 0; row < design->row_count; row++) {
        bool is_idle = false;
        for (size_t factor = 0; factor < design->factor_count; factor++)
            is_idle = is_idle || low[design_level(design, factor, row)] *
                                         high[design_level(design, factor, row)] ==
                                     0;
        if (!is_idle)
            design->rows[kept++] = design->rows[row];
    }
    bool has_left_out = kept > 0 && kept < design->row_count;
    design->row_count = kept > 0 ? kept : design->row_count;
    if (has_left_out)
        look_up_levels(design);
    return has_left_out;
}

static void describe_columns(struct design *design, struct regression *regression)
{
    double count = (double)design->row_count;
    for (size_t row = 0; row < design->row_count; row++) {
        double share = 1 / ((double)row + 1);
        regression->mean_demand += (design_demand(design, row) - regression->mean_demand) * share;
        regression->market_count +=
            row == 0 || design_level(design, 0, row) != design_level(design, 0, row - 1);
        for (size_t j = 0; j < design->size; j++) {
            double before = design_raw(design, row, j) - design->means[j];
            design->means[j] += before * share;
            design->scales[j] += before * (design_raw(design, row, j) - design->means[j]);
        }
    }
    for (size_t j = 0; j < design->size; j++) {
        double spread = sqrt(design->scales[j] / count);
        design->scales[j] = spread > 1e-12 * fabs(design->means[j]) ? 1 / spread : 0;
        design->columns[j] = j;
    }
}

void design_standardise(struct design *design)
{
    double *value = design->values;
    for (size_t k = 0; k < design->size; k++) {
        size_t j = design->columns[k];
        for (size_t row = 0; row < design->row_count; row++) {
            *value++ = (design_raw(design, row, j) - design->means[j]) * design->scales[j];
        }
    }
}

void design_init(struct design *design, const struct regression_request *request,
                 struct regression *regression, struct arena *arena)
{
    const struct sales *sales = request->sales;
    size_t size = regression->size;
    *design = (struct design){request,
                              arena_new(arena, sales->count, sizeof(uint32_t)),
                              .columns = arena_new(arena, size, sizeof(size_t)),
                              .size = size,
                              .means = regression->means,
                              .scales = arena_doubles(arena, size),
                              .weights = arena_doubles(arena, sales->count),
                              .residuals = arena_doubles(arena, sales->count),
                              .row = arena_doubles(arena, size + 1),
                              .arena = arena};
    list_factors(design);
    design->projections = arena_doubles(arena, design->level_count * (size + 1));
    design->targets = arena_doubles(arena, design->level_count * (size + 1));
    design->level_weights = arena_doubles(arena, design->level_count);
    for (size_t i = 0; i < COUNT_OF(design->level_work); i++)
        design->level_work[i] = arena_doubles(arena, design->level_count);
    for (size_t i = 0; i < sales->count; i++) {
        if (!isnan(sales->demands[i * sales->sellers.count + request->seller]))
            design->rows[design->row_count++] = (uint32_t)i;
    }
    size_t with_demand = design->row_count;
    design->levels = arena_new(arena, with_demand * design->factor_count, sizeof *design->levels);
    design->values = arena_doubles(arena, with_demand * size);
    look_up_levels(design);
    for (bool is_changing = design->level_count > 1 && !request->family->is_linear; is_changing;)
        is_changing = leave_out_idle_levels(design);
    regression->rounds = design->row_count;
    regression->idle_rounds = with_demand - design->row_count;
    describe_columns(design, regression);
    design_standardise(design);
}

static size_t root_of(size_t *parents, size_t level)
{
    while (parents[level] != level)
        level = parents[level] = parents[parents[level]];
    return level;
}

/* The groups into which two factors' levels fall, if those that share a row are joined. A factor
 * with itself gives its levels in use. */
static size_t count_groups(const struct design *design, size_t a, size_t b)
{
    size_t *parents = arena_new(design->arena, design->level_count, sizeof *parents);
    bool *is_counted = arena_new(design->arena, design->level_count, sizeof *is_counted);
    for (size_t level = 0; level < design->level_count; level++)
        parents[level] = level;
    for (size_t row = 0; a != b && row < design->row_count; row++) {
        size_t root = root_of(parents, design_level(design, b, row));
        parents[root_of(parents, design_level(design, a, row))] = root;
    }
    size_t groups = 0;
    for (size_t row = 0; row < design->row_count; row++) {
        size_t root = root_of(parents, design_level(design, a, row));
        groups += !is_counted[root];
        is_counted[root] = true;
    }
    return groups;
}

/* Each group that a factor forms with an earlier one costs it a level. For two factors that is
 * exact, and for more it may count a few too many. */
size_t design_free_levels(const struct design *design)
{
    size_t total = 0;
    for (size_t factor = 0; factor < design->factor_count; factor++) {
        size_t lost = 0;
        for (size_t other = 0; other < factor; other++) {
            size_t groups = count_groups(design, factor, other);
            lost = groups > lost ? groups : lost;
        }
        total += count_groups(design, factor, factor) - lost;
    }
    return total;
}

/* The weighted normal equations of two or more factors, applied to `values`. */
static void apply(const struct design *design, const double *values, double *result)
{
    for (size_t level = 0; level < design->level_count; level++)
        result[level] = design->request->ridge * values[level];
    size_t count = design->factor_count;
    const uint32_t *levels = design->levels;
    /* A market's rows lie together, so its sum can stay in a register. */
    for (size_t row = 0; row < design->row_count;) {
        size_t market = levels[0];
        double total = 0;
        for (; row < design->row_count && levels[0] == market; row++, levels += count) {
            double sum = values[market] + values[levels[1]];
            for (size_t factor = 2; factor < count; factor++)
                sum += values[levels[factor]];
            sum *= design->weights[row];
            total += sum;
            result[levels[1]] += sum;
            for (size_t factor = 2; factor < count; factor++)
                result[levels[factor]] += sum;
        }
        result[market] += total;
    }
}

static double per_weight(const struct design *design, size_t level, double sum)
{
    double weight = design->level_weights[level] + design->request->ridge;
    return weight > 0 ? sum / weight : 0;
}

/* Conjugate gradients on one column of the projections, from where that stands. `scale` is the
 * column's weighted sum of squares. */
static void solve(struct design *design, size_t k, double scale)
{
    size_t count = design->level_count;
    size_t stride = design->size + 1;
    double *x = design->level_work[0];
    double *miss = design->level_work[1];
    double *direction = design->level_work[2];
    double *image = design->level_work[3];
    for (size_t level = 0; level < count; level++)
        x[level] = k < design->size ? design->projections[level * stride + k] : 0;
    vector_clear(count, image);
    if (k < design->size)
        apply(design, x, image);
    for (size_t level = 0; level < count; level++)
        miss[level] = design->targets[level * stride + k] - image[level];
    double before = INFINITY;
    for (int step = 0; step < GRADIENT_STEP_LIMIT; step++) {
        double size = 0;
        for (size_t level = 0; level < count; level++)
            size += miss[level] * per_weight(design, level, miss[level]);
        if (!(size > 1e-20 * scale))
            break;
        for (size_t level = 0; level < count; level++)
            direction[level] = per_weight(design, level, miss[level]) +
                               (step ? size / before * direction[level] : 0);
        apply(design, direction, image);
        double curvature = vector_dot(count, direction, image);
        if (!(curvature > 0))
            break;
        vector_add(count, x, size / curvature, direction);
        vector_add(count, miss, -size / curvature, image);
        before = size;
    }
    for (size_t level = 0; level < count; level++)
        design->projections[level * stride + k] = x[level];
}

void design_sum_by_level(const struct design *design, const double *amounts, const double *weights,
                         double *sums, size_t stride)
{
    for (size_t factor = 0; factor < design->factor_count; factor++) {
        for (size_t row = 0; row < design->row_count;) {
            size_t level = design_level(design, factor, row);
            double sum = 0;
            for (; row < design->row_count && design_level(design, factor, row) == level; row++)
                sum += weights ? weights[row] * amounts[row] : amounts[row];
            sums[level * stride] += sum;
        }
    }
}

void design_absorb(struct design *design, const double *intercepts)
{
    size_t stride = design->size + 1;
    vector_clear(design->level_count * stride, design->targets);
    vector_clear(design->level_count, design->level_weights);
    for (size_t k = 0; k < design->size; k++)
        design_sum_by_level(design, design_column(design, k), design->weights, design->targets + k,
                            stride);
    design_sum_by_level(design, design->residuals, NULL, design->targets + design->size, stride);
    design_sum_by_level(design, design->weights, NULL, design->level_weights, 1);
    double total_weight = 0;
    for (size_t level = 0; level < design->factors[0].count; level++)
        total_weight += design->level_weights[level];
    for (size_t level = 0; intercepts && level < design->level_count; level++)
        design->targets[level * stride + design->size] -=
            design->request->ridge * intercepts[level];
    for (size_t k = 0; design->factor_count > 1 && k < stride; k++)
        solve(design, k, k < design->size ? total_weight : design->pearson);
    for (size_t at = 0; design->factor_count == 1 && at < design->level_count * stride; at++)
        design->projections[at] = per_weight(design, at / stride, design->targets[at]);
}

void design_solve_levels(struct design *design, const double *sums)
{
    size_t stride = design->size + 1;
    double scale = 0;
    for (size_t level = 0; level < design->level_count; level++) {
        design->targets[level * stride + design->size] = sums[level];
        design->projections[level * stride + design->size] = per_weight(design, level, sums[level]);
        scale += sums[level] * per_weight(design, level, sums[level]);
    }
    if (design->factor_count > 1)
        solve(design, design->size, 1e6 * scale);
}
