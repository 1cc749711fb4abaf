#include "market/core/nature/numerical.h"

#include "common/math/peak.h"
#include "common/math/vector.h"

enum {
    GROUP_LIMIT = 8, /* searches that share their calls */
    TABLE_STEPS = 256,
    ROW_LIMIT = GROUP_LIMIT * (PEAK_POINT_LIMIT + 1)
};

/* A search along one seat's price, or along all as one. */
struct line {
    size_t seat;
    double cost;  /* of the seat, if its own payoff is sought; NaN for the joint payoff */
    double *from; /* the price vector */
    double mean;  /* the seat's, there */
    struct peak_search search;
};

struct numerical {
    struct line lines[GROUP_LIMIT];
    double *prices; /* by row, then seat */
    double *means;
};

struct numerical *numerical_new(size_t seat_count, struct arena *arena)
{
    struct numerical *work = arena_new(arena, 1, sizeof *work);
    for (size_t k = 0; k < GROUP_LIMIT; k++)
        work->lines[k].from = arena_doubles(arena, seat_count);
    work->prices = arena_doubles(arena, 2 * seat_count * ROW_LIMIT);
    work->means = work->prices + seat_count * ROW_LIMIT;
    return work;
}

double *numerical_room(const struct nature *nature)
{
    return nature->numerical->prices;
}

static void ask_model(const struct nature *nature, size_t count, const double *prices,
                      double *means)
{
    const struct model *model = &nature->models[nature->scenario->demand_model];
    model->methods->expect(model, count, prices, means);
}

static void put_row(const struct nature *nature, size_t row, const double *from, size_t seat,
                    double price)
{
    const struct scenario *scenario = nature->scenario;
    double *prices = nature->numerical->prices + row * scenario->seat_count;
    for (size_t j = 0; j < scenario->seat_count; j++)
        prices[j] = j == seat           ? price
                    : seat == ALL_SEATS ? range_clamp(scenario->seats[j].prices, price)
                                        : from[j];
}

static double payoff_in_row(const struct nature *nature, const struct line *line, size_t row)
{
    size_t n = nature->scenario->seat_count;
    const double *prices = nature->numerical->prices + row * n;
    const double *means = nature->numerical->means + row * n;
    if (!isnan(line->cost))
        return (prices[line->seat] - line->cost) * means[line->seat];
    double total = 0;
    for (size_t j = 0; j < n; j++)
        total += (prices[j] - nature->scenario->seats[j].config.cost) * means[j];
    return total;
}

/* Takes one step of each search, and returns whether there was any to take. A line's rows follow
 * one for the prices that it starts from. */
static bool step_lines(const struct nature *nature, size_t count)
{
    struct numerical *work = nature->numerical;
    size_t rows = 0;
    for (struct line *line = work->lines; line < work->lines + count; line++) {
        if (line->search.count > 0)
            put_row(nature, rows++, line->from, 0, line->from[0]);
        for (size_t at = 0; at < line->search.count; at++)
            put_row(nature, rows++, line->from, line->seat, line->search.prices[at]);
    }
    if (rows == 0)
        return false;
    ask_model(nature, rows, work->prices, work->means);
    rows = 0;
    for (struct line *line = work->lines; line < work->lines + count; line++) {
        if (line->search.count == 0)
            continue;
        if (isnan(line->mean) && line->seat != ALL_SEATS)
            line->mean = work->means[rows * nature->scenario->seat_count + line->seat];
        rows++;
        for (size_t at = 0; at < line->search.count; at++)
            line->search.values[at] = payoff_in_row(nature, line, rows++);
        peak_search_step(&line->search);
    }
    return true;
}

static struct line *start_line(const struct nature *nature, size_t k, const double *from,
                               size_t seat, double cost, struct range range)
{
    struct line *line = &nature->numerical->lines[k];
    line->seat = seat;
    line->cost = cost;
    line->mean = NAN;
    vector_copy(nature->scenario->seat_count, line->from, from);
    peak_search_start(&line->search, range, nature->scenario->tick);
    return line;
}

static const struct line *search_lines(const struct nature *nature, size_t count)
{
    while (step_lines(nature, count)) {
    }
    return nature->numerical->lines;
}

void numerical_respond(const struct nature *nature, const double *prices, double *means,
                       double *best_responses, double *best_payoffs)
{
    size_t n = nature->scenario->seat_count;
    for (size_t first = 0, count = 0; first < n; first += count) {
        bool is_rationed[GROUP_LIMIT];
        for (count = 0; count < GROUP_LIMIT && first + count < n; count++) {
            struct curve curve = nature_curve(nature, first + count, prices);
            start_line(nature, count, curve.prices, first + count, curve.seat->config.cost,
                       curve.seat->prices);
            is_rationed[count] = curve.is_rationed;
        }
        const struct line *lines = search_lines(nature, count);
        for (size_t k = 0; k < count; k++) {
            means[first + k] = nature->scale * lines[k].mean;
            best_responses[first + k] = is_rationed[k] ? NAN : lines[k].search.price;
            best_payoffs[first + k] = is_rationed[k] ? 0 : nature->scale * lines[k].search.value;
        }
    }
}

void numerical_payoffs(const struct nature *nature, size_t count, const double *prices,
                       double *payoffs)
{
    size_t n = nature->scenario->seat_count;
    ask_model(nature, count, prices, payoffs);
    for (size_t at = 0; at < count * n; at++)
        payoffs[at] *= nature->scale * (prices[at] - nature->scenario->seats[at % n].config.cost);
}

double numerical_joint_best(const struct nature *nature, const double *prices, size_t seat,
                            struct range range)
{
    start_line(nature, 0, prices, seat, NAN, range);
    return search_lines(nature, 1)->search.price;
}

double numerical_joint_ceiling(const struct nature *nature, const double *prices)
{
    const struct scenario *scenario = nature->scenario;
    double ceiling = -INFINITY;
    for (size_t first = 0, count = 0; first < scenario->seat_count; first += count) {
        for (count = 0; count < GROUP_LIMIT && first + count < scenario->seat_count; count++)
            start_line(nature, count, prices, first + count, NAN,
                       scenario->seats[first + count].prices);
        const struct line *lines = search_lines(nature, count);
        for (size_t k = 0; k < count; k++)
            ceiling = greatest(ceiling, nature->scale * lines[k].search.value);
    }
    return ceiling;
}

static size_t seat_of(const struct curve *curve)
{
    return (size_t)(curve->seat - curve->scenario->seats);
}

void curve_means(const struct curve *curve, size_t count, const double *prices, double *means)
{
    size_t n = curve->scenario->seat_count;
    for (size_t done = 0, rows = 0; done < count; done += rows) {
        if (curve->shape != &curve_numerical) {
            means[done] = curve->shape->mean(curve, prices[done]);
            rows = 1;
            continue;
        }
        const struct nature *nature = curve->model->nature;
        for (rows = 0; rows < ROW_LIMIT && done + rows < count; rows++)
            put_row(nature, rows, curve->prices, seat_of(curve), prices[done + rows]);
        ask_model(nature, rows, nature->numerical->prices, nature->numerical->means);
        for (size_t row = 0; row < rows; row++)
            means[done + row] = nature->numerical->means[row * n + seat_of(curve)];
    }
}

static double mean_by_model(const struct curve *curve, double price)
{
    double mean = 0;
    curve_means(curve, 1, &price, &mean);
    return mean;
}

static double best_by_model(const struct curve *curve, double cost)
{
    start_line(curve->model->nature, 0, curve->prices, seat_of(curve), cost, curve->seat->prices);
    return search_lines(curve->model->nature, 1)->search.price;
}

const struct curve_shape curve_numerical = {mean_by_model, best_by_model, .is_fleeting = true};

/* After its round, such a curve is a table of the model's values. */
static double interpolate(const struct curve *curve, double price)
{
    struct range range = curve->seat->prices;
    double steps = (price - range.low) / (range.high - range.low) * TABLE_STEPS;
    size_t below = (size_t)range_clamp((struct range){0, TABLE_STEPS - 1}, steps);
    return curve->table[below] +
           (steps - (double)below) * (curve->table[below + 1] - curve->table[below]);
}

struct pricing {
    const struct curve *curve;
    double cost;
};

static double payoff_at(void *context, double price)
{
    const struct pricing *pricing = context;
    return curve_payoff(pricing->curve, pricing->cost, price);
}

static double best_by_table(const struct curve *curve, double cost)
{
    return peak_find((struct objective){payoff_at, &(struct pricing){curve, cost}},
                     curve->seat->prices, curve->scenario->tick);
}

static const struct curve_shape TABULATED = {interpolate, best_by_table, false};

void curve_keep(struct curve *kept, const struct curve *curve, struct arena *arena)
{
    double *table = kept->table;
    *kept = *curve;
    if (!curve->shape->is_fleeting)
        return;
    kept->shape = &TABULATED;
    kept->table = table ? table : arena_doubles(arena, TABLE_STEPS + 1);
    double prices[TABLE_STEPS + 1];
    for (int step = 0; step <= TABLE_STEPS; step++)
        prices[step] = range_at(curve->seat->prices, (double)step / TABLE_STEPS);
    curve_means(curve, TABLE_STEPS + 1, prices, kept->table);
}
