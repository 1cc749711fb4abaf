#include "market/core/scenario/correlation.h"

#include "common/math/vector.h"

static const struct key ENTRY = {
    .name = "noise_correlation", .type = &key_number, .limits = {-1, 1}};

static bool read_matrix(const struct node *node, size_t n, double *matrix,
                        const struct key_reading *reading)
{
    for (size_t i = 0; i < n; i++) {
        const struct node *row = node->count == n ? node->entries[i].value : node;
        if (node->count != n || row->kind != NODE_LIST || row->count != n)
            return fail_at(row, reading->error,
                           "noise_correlation: expected one number, or %zu rows of %zu numbers", n,
                           n);
        for (size_t j = 0; j < n; j++) {
            double *entry = &matrix[i * n + j];
            if (!key_read(&ENTRY, row->entries[j].value, entry, reading))
                return false;
            if (j <= i && fabs(*entry - (i == j ? 1 : matrix[j * n + i])) > 1e-9)
                return fail_at(row, reading->error,
                               "noise_correlation: row %zu, column %zu must %s", i + 1, j + 1,
                               i == j ? "be 1" : "equal its mirror image: the matrix is symmetric");
        }
    }
    return true;
}

/* Cholesky's method in place. Unlike the estimator's, it allows the zero pivots of perfect
 * correlation, and must tell them from negative ones. */
static bool take_square_root(size_t n, double *matrix)
{
    for (size_t i = 0; i < n; i++) {
        double *row = matrix + i * n;
        for (size_t j = 0; j < i; j++) {
            double rest = row[j] - vector_dot(j, row, matrix + j * n);
            double pivot = matrix[j * n + j];
            if (pivot == 0 && fabs(rest) > 1e-6)
                return false;
            row[j] = pivot == 0 ? 0 : rest / pivot;
        }
        double variance = 1 - vector_dot(i, row, row);
        if (variance < -1e-9)
            return false;
        row[i] = variance > 1e-12 ? sqrt(variance) : 0;
        vector_clear(n - i - 1, row + i + 1);
    }
    return true;
}

bool correlation_resolve(struct scenario *scenario, struct error *error)
{
    const struct node *node = scenario->noise_correlation;
    struct key_reading reading = {&scenario->arena, error};
    size_t n = scenario->seat_count;
    double common = 0;
    if (node && node->kind != NODE_LIST && !key_read(&ENTRY, node, &common, &reading))
        return false;
    if (!node || (node->kind != NODE_LIST && common == 0))
        return true;
    scenario->mixing = arena_doubles(&scenario->arena, n * n);
    for (size_t i = 0; i < n * n; i++)
        scenario->mixing[i] = common;
    if (node->kind == NODE_LIST && !read_matrix(node, n, scenario->mixing, &reading))
        return false;
    if (take_square_root(n, scenario->mixing))
        return true;
    if (node->kind == NODE_LIST)
        return fail_at(node, error,
                       "noise_correlation: no shocks have these correlations; the "
                       "matrix must be positive semidefinite");
    return fail_at(node, error, "noise_correlation: among %zu sellers it cannot be below %.4g", n,
                   -1 / (double)(n - 1));
}
