/* The kernels for x86-64. The build compiles this file twice: for AVX2, and for AVX-512. */
#include "common/kernels/kernels.h"

#if LANES == 8
#define KERNELS kernels_avx512
#define NAME "avx512"
typedef __m512d wide;

static __m256d fold_lanes(const wide *parts)
{
    return _mm512_castpd512_pd256(parts[0]) + _mm512_extractf64x4_pd(parts[0], 1);
}
#else
#define KERNELS kernels_avx2
#define NAME "avx2"
typedef __m256d wide;

static __m256d fold_lanes(const wide *parts)
{
    return parts[0] + parts[1];
}
#endif

#define LOAD INTRINSIC(loadu)
#define STORE INTRINSIC(storeu)
#define SPLAT INTRINSIC(set1)
#define MULTIPLY_ADD INTRINSIC(fmadd)

/* PARTS registers make up the KERNEL_STRIDE lanes of a sum. Where each step must wait for the last,
 * CHAINS registers are worked on side by side, which covers STRIDE rows. */
enum {
    WIDTH = sizeof(wide) / sizeof(double),
    PARTS = KERNEL_STRIDE / WIDTH,
    CHAINS = 8,
    STRIDE = CHAINS * WIDTH
};

/* In the order of kernel_sum_lanes. */
static double sum_lanes(const wide *parts)
{
    __m256d four = fold_lanes(parts);
    __m128d two = _mm256_castpd256_pd128(four) + _mm256_extractf128_pd(four, 1);
    return two[0] + two[1];
}

static size_t padded(size_t rows)
{
    return (rows + KERNEL_STRIDE - 1) / KERNEL_STRIDE * KERNEL_STRIDE;
}

static double dot(size_t n, const double *a, const double *b)
{
    wide parts[PARTS] = {0};
    size_t i = 0;
    for (; i + KERNEL_STRIDE <= n; i += KERNEL_STRIDE) {
        for (size_t part = 0; part < PARTS; part++)
            parts[part] += LOAD(a + i + part * WIDTH) * LOAD(b + i + part * WIDTH);
    }
    double sum = sum_lanes(parts);
    for (; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

static void add(size_t n, double *to, double factor, const double *x)
{
    size_t i = 0;
    for (; i + WIDTH <= n; i += WIDTH)
        STORE(to + i, LOAD(to + i) + factor * LOAD(x + i));
    for (; i < n; i++)
        to[i] += factor * x[i];
}

static void rotate(size_t n, double *column, double *rest, double head, double keep, double pull)
{
    size_t k = 0;
    for (; k + WIDTH <= n; k += WIDTH) {
        wide entry = LOAD(rest + k);
        wide old = LOAD(column + k);
        STORE(rest + k, entry - head * old);
        STORE(column + k, keep * old + pull * entry);
    }
    kernels_portable.rotate(n - k, column + k, rest + k, head, keep, pull);
}

static void index_of(size_t rows, size_t n, const block_column *columns, const double *theta,
                     double offset, double *index)
{
    for (size_t row = 0; row < rows; row += STRIDE) {
        wide sums[CHAINS];
        for (size_t chain = 0; chain < CHAINS; chain++)
            sums[chain] = SPLAT(offset);
        for (size_t j = 0; j < n; j++) {
            for (size_t chain = 0; chain < CHAINS; chain++)
                sums[chain] = MULTIPLY_ADD(SPLAT(theta[j]), LOAD(columns[j] + row + chain * WIDTH),
                                           sums[chain]);
        }
        for (size_t chain = 0; chain < CHAINS; chain++)
            STORE(index + row + chain * WIDTH, sums[chain]);
    }
}

static void weigh(size_t rows, const double *weight, const double *demand,
                  struct block_links *links)
{
    for (size_t row = 0; row < padded(rows); row += WIDTH) {
        STORE(links->mean + row, LOAD(demand + row) - LOAD(weight + row) * LOAD(links->mean + row));
        STORE(links->slope + row, LOAD(weight + row) * LOAD(links->slope + row));
    }
}

/* sums[i n + j] += factors[i] . columns[j], for up to 2 x 4 of them. The tile's size is a constant
 * wherever this is inlined, and the sums then stay in registers. */
UNROLLABLE void add_tile(size_t rows, size_t height, const double *factors, size_t width,
                         const block_column *columns, size_t n, double *sums)
{
    wide parts[2][4][PARTS] = {0};
    for (size_t row = 0; row < padded(rows); row += KERNEL_STRIDE) {
        for (size_t part = 0; part < PARTS; part++) {
            size_t at = row + part * WIDTH;
            for (size_t j = 0; j < width; j++) {
                wide column = LOAD(columns[j] + at);
                for (size_t i = 0; i < height; i++)
                    parts[i][j][part] = MULTIPLY_ADD(LOAD(factors + i * BLOCK_ROWS + at), column,
                                                     parts[i][j][part]);
            }
        }
    }
    for (size_t i = 0; i < height; i++) {
        for (size_t j = 0; j < width; j++)
            sums[i * n + j] += sum_lanes(parts[i][j]);
    }
}

static void project(size_t rows, size_t n, const block_column *columns, const double *factors,
                    double *sums)
{
    size_t j = 0;
    for (; j + 4 <= n; j += 4)
        add_tile(rows, 1, factors, 4, columns + j, 0, sums + j);
    for (; j + 2 <= n; j += 2)
        add_tile(rows, 1, factors, 2, columns + j, 0, sums + j);
    if (j < n)
        add_tile(rows, 1, factors, 1, columns + j, 0, sums + j);
}

static void extremes(size_t rows, const double *values, double *ends)
{
    wide bounds[2] = {SPLAT(ends[0]), SPLAT(ends[1])};
    size_t row = 0;
    for (; row + WIDTH <= rows; row += WIDTH) {
        bounds[0] = INTRINSIC(min)(bounds[0], LOAD(values + row));
        bounds[1] = INTRINSIC(max)(bounds[1], LOAD(values + row));
    }
    for (size_t lane = 0; lane < WIDTH; lane++) {
        ends[0] = least(ends[0], bounds[0][lane]);
        ends[1] = greatest(ends[1], bounds[1][lane]);
    }
    kernels_portable.extremes(rows - row, values + row, ends);
}

static inline void multiply(size_t rows, size_t count, const double *weight,
                            const block_column *columns, double *products)
{
#pragma GCC unroll 2
    for (size_t row = 0; row < padded(rows); row += WIDTH) {
        wide factor = LOAD(weight + row);
        for (size_t j = 0; j < count; j++)
            STORE(products + j * BLOCK_ROWS + row, factor * LOAD(columns[j] + row));
    }
}

/* Two of the matrix's rows at a time, which share each column that is loaded. */
static void gram(size_t rows, size_t n, const block_column *columns, const double *weight,
                 double *matrix)
{
    _Alignas(64) double weighted[2 * BLOCK_ROWS];
    size_t j = 0;
    for (; j + 2 <= n; j += 2) {
        multiply(rows, 2, weight, columns + j, weighted);
        size_t k = j;
        for (; k + 3 <= n && n - k != 4; k += 3)
            add_tile(rows, 2, weighted, 3, columns + k, n, matrix + j * n + k);
        for (; k < n; k += 2)
            add_tile(rows, 2, weighted, 2, columns + k, n, matrix + j * n + k);
    }
    if (j < n) {
        multiply(rows, 1, weight, columns + j, weighted);
        project(rows, 1, columns + j, weighted, matrix + j * n + j);
    }
}

const struct kernels KERNELS = {
    .name = NAME,
    .width = LANES,
    .dot = dot,
    .add = add,
    .rotate = rotate,
    .index = index_of,
    .weigh = weigh,
    .project = project,
    .extremes = extremes,
    .gram = gram,
};
