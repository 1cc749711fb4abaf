#include "market/core/measure/newton.h"

#include "common/math/vector.h"
#include "market/core/nature/numerical.h"

enum {
    LIMIT = NEWTON_SEAT_LIMIT,
    STEP_LIMIT = 8
};

/* Of a price's range. Rounding and truncation then each leave about 1e-10 of a derivative. */
#define SPACING 1e-5

/* The conditions near a point, in units of the ranges: each row of the Jacobian, and then the
 * condition's value. */
struct linear_system {
    size_t n;
    double centre[LIMIT];
    double rows[LIMIT][LIMIT + 1];
};

static struct range range_of(const struct nature *nature, size_t seat)
{
    return nature->scenario->seats[seat].prices;
}

static double width_of(const struct nature *nature, size_t seat)
{
    return range_of(nature, seat).high - range_of(nature, seat).low;
}

/* For each pair j <= i, the four corners with both prices moved. Where j is i, that makes a point
 * on each side and the centre twice. */
static size_t corner_at(size_t i, size_t j, size_t corner)
{
    return 4 * (i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j) + corner;
}

static void lay_corners(const struct nature *nature, const struct linear_system *system,
                        double *points)
{
    size_t n = system->n;
    for (size_t i = 0; i < n; i++) {
        for (size_t at = 0; at < 4 * (i + 1); at++) {
            size_t j = at / 4;
            double *point = points + corner_at(i, j, at % 4) * n;
            vector_copy(n, point, system->centre);
            point[i] += (at & 1 ? -SPACING : SPACING) * width_of(nature, i);
            point[j] += (at & 2 ? -SPACING : SPACING) * width_of(nature, j);
        }
    }
}

/* The centre keeps clear of the bounds, since a model need not be defined beyond them. */
static void linearise(const struct nature *nature, enum conditions conditions, const double *prices,
                      struct linear_system *system)
{
    size_t n = system->n;
    double *points = numerical_room(nature);
    for (size_t i = 0; i < n; i++)
        system->centre[i] =
            range_clamp((struct range){range_at(range_of(nature, i), 3 * SPACING),
                                       range_at(range_of(nature, i), 1 - 3 * SPACING)},
                        prices[i]);
    lay_corners(nature, system, points);
    double *payoffs = points + 2 * n * (n + 1) * n;
    numerical_payoffs(nature, 2 * n * (n + 1), points, payoffs);
    for (size_t at = 0; n > 0 && at < n * n; at++) {
        size_t i = at / n;
        size_t j = at % n;
        double at_corner[4] = {0};
        for (size_t k = 0; k < 4 * n; k++)
            at_corner[k / n] += conditions == OF_JOINT_PAYOFF || k % n == i
                                    ? payoffs[corner_at(i, j, 0) * n + k]
                                    : 0;
        system->rows[i][j] =
            (at_corner[0] - at_corner[1] - at_corner[2] + at_corner[3]) / (4 * SPACING * SPACING);
        if (i == j)
            system->rows[i][n] = (at_corner[0] - at_corner[3]) / (4 * SPACING);
    }
}

/* A price at a bound that is pressed against it has the condition that it stays there. */
static void hold_at_bounds(const struct nature *nature, const double *prices,
                           struct linear_system *system)
{
    size_t n = system->n;
    for (size_t i = 0; i < n; i++) {
        double *row = system->rows[i];
        if (prices[i] != (row[n] > 0 ? range_of(nature, i).high : range_of(nature, i).low))
            continue;
        vector_clear(n, row);
        row[i] = -1;
        row[n] = (prices[i] - system->centre[i]) / width_of(nature, i);
    }
}

/* Gauss-Jordan elimination with partial pivoting. The last column is left with the solution. */
static void eliminate(struct linear_system *system)
{
    size_t n = system->n;
    for (size_t k = 0; k < n; k++) {
        size_t pivot = k;
        for (size_t i = k; i < n; i++)
            pivot = fabs(system->rows[i][k]) > fabs(system->rows[pivot][k]) ? i : pivot;
        double row[LIMIT + 1];
        memcpy(row, system->rows[pivot], sizeof row);
        memmove(system->rows[pivot], system->rows[k], sizeof row);
        vector_scale(n + 1, row, 1 / row[k]);
        for (size_t i = 0; i < n; i++)
            vector_sum(n + 1, system->rows[i], system->rows[i], -system->rows[i][k], row);
        memcpy(system->rows[k], row, sizeof row);
    }
}

bool newton_solve(const struct nature *nature, enum conditions conditions, double *prices)
{
    struct linear_system system = {.n = nature->scenario->seat_count};
    size_t n = system.n;
    if (n > LIMIT || nature->scenario->tick.size > 0)
        return false;
    double trial[LIMIT];
    memcpy(trial, prices, n * sizeof *trial);
    for (int step = 0; step < STEP_LIMIT; step++) {
        linearise(nature, conditions, trial, &system);
        hold_at_bounds(nature, trial, &system);
        eliminate(&system);
        double longest = 0;
        for (size_t i = 0; i < n; i++) {
            double next = system.centre[i] - system.rows[i][n] * width_of(nature, i);
            if (!isfinite(next))
                return false;
            struct range range = range_of(nature, i);
            next = next <= range_at(range, 1e-12)       ? range.low
                   : next >= range_at(range, 1 - 1e-12) ? range.high
                                                        : next;
            longest = greatest(longest, fabs(next - trial[i]) / width_of(nature, i));
            trial[i] = next;
        }
        if (longest <= SPACING) {
            memcpy(prices, trial, n * sizeof *trial);
            return true;
        }
    }
    return false;
}
