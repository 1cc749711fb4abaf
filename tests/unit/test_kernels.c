/* Every version of the kernels that this processor can run, against the portable one. */
#include "tests/unit/support.h"

#include "seller/learning/estimator/running.h"

enum {
    MOST = 21
};

static const char *const VERSIONS[] = {"avx2", "avx512"};

static bool use(const char *version)
{
    struct error error;
    return kernels_choose(version, &error);
}

static void fill(size_t n, double *values)
{
    for (size_t i = 0; i < n; i++)
        values[i] = draw(-2, 2);
}

static void vector_operations_give_the_same_bits(void **state)
{
    for (size_t version = 0; version < COUNT_OF(VERSIONS); version++) {
        for (size_t n = 0; n <= 40 && use(VERSIONS[version]); n++) {
            double ours[2][41];
            double theirs[2][41];
            fill(41, ours[0]);
            fill(41, ours[1]);
            memcpy(theirs, ours, sizeof ours);
            assert_close(kernels.dot(n, ours[0], ours[1]),
                         kernels_portable.dot(n, ours[0], ours[1]), 0);
            kernels.add(n, ours[0], 0.3, ours[1]);
            kernels.rotate(n, ours[0], ours[1], 0.7, 0.9, 0.1);
            kernels_portable.add(n, theirs[0], 0.3, theirs[1]);
            kernels_portable.rotate(n, theirs[0], theirs[1], 0.7, 0.9, 0.1);
            assert_memory_equal(ours, theirs, sizeof ours);
        }
    }
}

static struct link_value link_by_the_c_library(const struct family *family, double u)
{
    if (family == &family_probit)
        return (struct link_value){0.5 * erfc(-u / sqrt(2)), exp(-u * u / 2) / sqrt(2 * M_PI), -u};
    if (family == &family_logistic)
        return (struct link_value){1 / (1 + exp(-u)), 0.5 / (1 + cosh(u)), -tanh(u / 2)};
    return (struct link_value){exp(fmin(u, 300)), exp(fmin(u, 300)), 1};
}

static void links_match_the_c_library_far_into_the_tails(void **state)
{
    assert_true(use(NULL));
    for (size_t width = 1; width <= kernels.width; width = width == 1 ? 4 : 2 * width) {
        for (const struct family *const *family = FAMILIES + 1; *family; family++) {
            struct block_links links;
            for (size_t row = 0; row < BLOCK_ROWS; row++)
                links.index[row] = row < 3 ? 1e3 * ((double)row - 1)
                                           : draw(-3.3, 3.3) * draw(-3.3, 3.3) * draw(-3.3, 3.3);
            AT_WIDTH(running, width)->link_block(*family, BLOCK_ROWS, &links);
            for (size_t row = 0; row < BLOCK_ROWS; row++) {
                struct link_value link = link_by_the_c_library(*family, links.index[row]);
                double precision = 1e-15 * (4 + links.index[row] * links.index[row] / 2);
                assert_close(links.mean[row], link.mean, precision * link.mean);
                assert_close(links.slope[row], link.slope, precision * link.slope);
                assert_close(links.bend[row], link.bend, 1e-15);
                assert_close(links.mean[row], (*family)->link(links.index[row]).mean, 0);
            }
        }
    }
}

/* The results of every kind of pass over the history, end to end. */
struct passes {
    double values[2 * MOST * MOST + MOST + 4];
};

static struct passes run_passes(const struct likelihood *likelihood, double *theta,
                                const double *direction)
{
    struct passes passes = {{0}};
    size_t n = likelihood->size;
    struct range indices;
    struct expansion expansion = {.indices = &indices,
                                  .theta = theta,
                                  .score = passes.values + 4,
                                  .hessian = passes.values + 4 + n};
    likelihood_expand(likelihood, &expansion);
    likelihood_hessian_change(likelihood, theta, direction, expansion.hessian + n * n);
    if (likelihood->family->bend_growth > 0) {
        passes.values[0] = indices.low;
        passes.values[1] = indices.high;
    }
    passes.values[2] = likelihood_exact_reach(likelihood, direction);
    passes.values[3] = likelihood_slope(likelihood, theta, direction);
    return passes;
}

static void passes_over_the_history_agree(void **state)
{
    for (int trial = 0; trial < 60; trial++) {
        struct arena arena = {0};
        struct likelihood likelihood;
        size_t n = 1 + draw_index(MOST);
        likelihood_init(&likelihood, &arena, FAMILIES[1 + trial % 3], 0.5, n);
        double prices[MOST];
        double theta[MOST];
        for (size_t rows = 1 + draw_index(300); rows > 0; rows--) {
            fill(n, prices);
            for (size_t repeats = 1 + draw_index(2); repeats > 0; repeats--)
                likelihood_add(&likelihood, prices, 1, (double)draw_index(2));
        }
        for (size_t j = 0; j < n; j++)
            theta[j] = draw(-1, 1) / (double)n;
        assert_true(use("portable"));
        struct passes expected = run_passes(&likelihood, theta, prices);
        for (size_t version = 0; version < COUNT_OF(VERSIONS) && use(VERSIONS[version]);
             version++) {
            struct passes got = run_passes(&likelihood, theta, prices);
            for (size_t i = 0; i < COUNT_OF(got.values); i++)
                assert_close(got.values[i], expected.values[i], version == 0 ? 1e-10 : 0);
            expected = got; /* the two vector versions must agree exactly */
        }
        arena_free(&arena);
    }
}

RUN_TESTS(cmocka_unit_test(vector_operations_give_the_same_bits),
          cmocka_unit_test(links_match_the_c_library_far_into_the_tails),
          cmocka_unit_test(passes_over_the_history_agree))
