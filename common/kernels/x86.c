/* The kernels for x86-64. The build compiles this file twice: for AVX2, and for AVX-512. */
#include "common/kernels/kernels.h"

#include <immintrin.h>
#include <math.h>
#include <sleef.h>

#ifdef __AVX512F__
#define KERNELS kernels_avx512
#define NAME "avx512"
#define INTRINSIC(operation) _mm512_##operation##_pd
#define EXP Sleef_expd8_u10avx512f
typedef __m512d wide;

static wide where_negative(wide test, wide then, wide otherwise)
{
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(test, _mm512_setzero_pd(), _CMP_LT_OQ),
                                otherwise, then);
}

static __m256d fold_lanes(const wide *parts)
{
    return _mm512_castpd512_pd256(parts[0]) + _mm512_extractf64x4_pd(parts[0], 1);
}
#else
#define KERNELS kernels_avx2
#define NAME "avx2"
#define INTRINSIC(operation) _mm256_##operation##_pd
#define EXP Sleef_expd4_u10avx2
typedef __m256d wide;

static wide where_negative(wide test, wide then, wide otherwise)
{
    return _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd(test, _mm256_setzero_pd(), _CMP_LT_OQ));
}

static __m256d fold_lanes(const wide *parts)
{
    return parts[0] + parts[1];
}
#endif

#define LOAD INTRINSIC(loadu)
#define STORE INTRINSIC(storeu)
#define SPLAT INTRINSIC(set1)
#define MULTIPLY_ADD INTRINSIC(fmadd)

/* PARTS registers make up the KERNEL_LANES lanes of a sum. Where each step must wait for the last,
 * CHAINS registers are worked on side by side, which covers STRIDE rows. */
enum {
    WIDTH = sizeof(wide) / sizeof(double),
    PARTS = KERNEL_LANES / WIDTH,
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
    return (rows + KERNEL_LANES - 1) / KERNEL_LANES * KERNEL_LANES;
}

static double dot(size_t n, const double *a, const double *b)
{
    wide parts[PARTS] = {0};
    size_t i = 0;
    for (; i + KERNEL_LANES <= n; i += KERNEL_LANES) {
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
    kernel_rotate(n - k, column + k, rest + k, head, keep, pull);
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

static wide magnitude(wide x)
{
    return INTRINSIC(max)(x, -x);
}

static void logistic(size_t rows, struct block_links *links)
{
    /* The calls come first, so that the divisions below can overlap. */
    for (size_t row = 0; row < padded(rows); row += WIDTH)
        STORE(links->mean + row, EXP(-magnitude(LOAD(links->index + row))));
    for (size_t row = 0; row < padded(rows); row += WIDTH) {
        wide odds = LOAD(links->mean + row);
        wide likelier = 1 / (1 + odds);
        wide rarer = odds * likelier;
        wide mean = where_negative(LOAD(links->index + row), rarer, likelier);
        STORE(links->mean + row, mean);
        STORE(links->slope + row, likelier * rarer);
        STORE(links->bend + row, 1 - 2 * mean);
    }
}

/* Mills's ratio (1 - Phi(x)) / phi(x), times x + 5, as a polynomial in (x - 5) / (x + 5), highest
 * power first. It is the Chebyshev interpolant over all x >= 0, and errs by under 1e-15. The
 * leading zero makes the count a multiple of four, as mills_polynomial needs. */
static const double MILLS[] = {0,
                               -2.0469609328476833e-09,
                               1.262664393784261e-09,
                               2.367968496638553e-08,
                               -1.2572369954898982e-08,
                               -1.7001344922544334e-07,
                               8.978341548404004e-08,
                               1.0879424939523628e-06,
                               -8.298689394855559e-07,
                               -6.941700609564945e-06,
                               9.971148298923085e-06,
                               4.181331469574555e-05,
                               -0.0001247342626600514,
                               -0.00014883274148516504,
                               0.0013658588163496476,
                               -0.001999962021267729,
                               -0.007503282768653042,
                               0.05212550241608068,
                               -0.17325473409151876,
                               0.41364471573254236,
                               -0.7859110755463757,
                               1.241547061573868,
                               -1.667866595188962,
                               1.9280810471531578};

/* As four polynomials in the fourth power, since Horner's rule on one would be a single long wait.
 */
static inline wide mills_polynomial(wide x)
{
    wide square = x * x;
    wide fourth = square * square;
    wide sums[4];
    for (size_t i = 0; i < 4; i++)
        sums[i] = SPLAT(MILLS[i]);
#pragma GCC unroll 20
    for (size_t i = 4; i < sizeof MILLS / sizeof *MILLS; i++)
        sums[i % 4] = MULTIPLY_ADD(sums[i % 4], fourth, SPLAT(MILLS[i]));
    return MULTIPLY_ADD(MULTIPLY_ADD(sums[0], x, sums[1]), square,
                        MULTIPLY_ADD(sums[2], x, sums[3]));
}

/* The tail is the density times Mills's ratio, so one exponential serves both. */
static void probit(size_t rows, struct block_links *links)
{
    for (size_t row = 0; row < padded(rows); row += WIDTH) {
        wide index = LOAD(links->index + row);
        STORE(links->slope + row, 0.5 * M_2_SQRTPI * M_SQRT1_2 * EXP(-0.5 * index * index));
    }
    for (size_t row = 0; row < padded(rows); row += WIDTH) {
        wide index = LOAD(links->index + row);
        wide inverse = 1 / (magnitude(index) + 5);
        wide tail = LOAD(links->slope + row) * mills_polynomial(1 - 10 * inverse) * inverse;
        STORE(links->mean + row, where_negative(index, tail, 1 - tail));
        STORE(links->bend + row, -index);
    }
}

static void exponential(size_t rows, struct block_links *links)
{
    for (size_t row = 0; row < padded(rows); row += WIDTH) {
        wide mean = EXP(INTRINSIC(min)(LOAD(links->index + row), SPLAT(INDEX_CAP)));
        STORE(links->mean + row, mean);
        STORE(links->slope + row, mean);
        STORE(links->bend + row, SPLAT(1));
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
    for (size_t row = 0; row < padded(rows); row += KERNEL_LANES) {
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
    .dot = dot,
    .add = add,
    .rotate = rotate,
    .index = index_of,
    .link = {[LINK_LOGISTIC] = logistic, [LINK_PROBIT] = probit, [LINK_EXPONENTIAL] = exponential},
    .weigh = weigh,
    .project = project,
    .extremes = extremes,
    .gram = gram,
};
