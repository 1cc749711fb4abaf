#include "tests/unit/support.h"

#include "common/math/cholesky.h"
#include "common/math/elementary.h"
#include "common/math/normal.h"
#include "common/math/vector.h"
#include "market/core/measure/histogram.h"

enum {
    ORDER = 6
};

/* Solving and multiplying back must give the right-hand side again. */
static void check_factor(const struct cholesky *factor, const double *matrix, const size_t *kept)
{
    double wanted[ORDER] = {0};
    double x[ORDER] = {0};
    for (size_t i = 0; i < factor->size; i++)
        x[i] = wanted[i] = draw(-1, 1);
    double form = cholesky_solve(factor, x);
    assert_close(form, vector_dot(factor->size, wanted, x), 1e-10);
    for (size_t i = 0; i < factor->size; i++) {
        double product = 0;
        for (size_t j = 0; j < factor->size; j++)
            product += matrix[kept[i] * ORDER + kept[j]] * x[j];
        assert_close(product, wanted[i], 1e-10);
    }
}

static void factor_follows_updates_removals_and_appends(void **state)
{
    struct arena arena = {0};
    struct cholesky factor;
    cholesky_init(&factor, &arena, ORDER, 0.5);
    double matrix[ORDER * ORDER] = {0};
    size_t kept[ORDER];
    for (size_t i = 0; i < ORDER; i++) {
        matrix[i * ORDER + i] = 0.5;
        kept[i] = i;
    }
    for (int step = 0; step < 200; step++) {
        double x[ORDER];
        double gathered[ORDER];
        for (size_t i = 0; i < ORDER; i++)
            x[i] = draw(1, 5);
        for (size_t i = 0; i < ORDER; i++)
            gathered[i] = x[kept[i]];
        double weight = draw(0, 2);
        matrix_add_outer(ORDER, matrix, weight, x);
        cholesky_update(&factor, weight, gathered);
        check_factor(&factor, matrix, kept);

        size_t place = draw_index(ORDER);
        size_t moved = kept[place];
        cholesky_remove(&factor, place);
        memmove(kept + place, kept + place + 1, (ORDER - 1 - place) * sizeof *kept);
        check_factor(&factor, matrix, kept);
        kept[ORDER - 1] = moved;
        for (size_t i = 0; i < ORDER; i++)
            gathered[i] = matrix[moved * ORDER + kept[i]];
        cholesky_append(&factor, gathered);
        check_factor(&factor, matrix, kept);
    }
    assert_true(cholesky_factor(&factor, matrix, 0));
    check_factor(&factor, matrix, (size_t[]){0, 1, 2, 3, 4, 5});
    assert_false(cholesky_factor(&factor, matrix, -1e6));
    arena_free(&arena);
}

static void quantile_inverts_the_c_librarys_erfc(void **state)
{
    for (int step = -80; step <= 30; step++)
        assert_close(normal_quantile(normal_cdf(step / 10.0)), step / 10.0, 1e-12);
}

/* The streams' own Philox against Random123's, at every width. */
static void a_stream_gives_the_draws_of_its_addresses(void **state)
{
    struct seed seeds[LANE_LIMIT];
    for (size_t lane = 0; lane < LANE_LIMIT; lane++)
        seeds[lane] = seed_for_seller((struct seed){3, 4}, lane);
    for (size_t width = 1; width <= kernels.width; width = width == 1 ? 4 : 2 * width) {
        struct arena arena = {0};
        struct random_stream uniform = {seeds, width, RANDOM_UNIFORM, RANDOM_DEMAND, .strand = 5};
        struct random_stream normal = {seeds, width, RANDOM_NORMAL, RANDOM_DEMAND, .strand = 5};
        random_stream_open(&uniform, &arena);
        random_stream_open(&normal, &arena);
        for (int trial = 0; trial < 2000; trial++) {
            int64_t round = (int64_t)draw_index(trial % 2 ? 100 : 1000000000);
            size_t lane = draw_index(width);
            double level = random_uniform(seeds[lane], RANDOM_DEMAND, 5, round);
            assert_close(random_stream_at(&uniform, round)[lane], level, 0);
            assert_close(random_stream_at(&normal, round)[lane], normal_quantile(level), 0);
        }
        arena_free(&arena);
    }
}

static void best_markup_beats_a_fine_grid(void **state)
{
    for (const struct family *const *family = FAMILIES; *family; family++) {
        for (int trial = 0; trial < 100; trial++) {
            double index = draw((*family)->is_linear ? 0 : -35, 40);
            double markup = (*family)->best_markup(index);
            double best = markup * (*family)->link(index - markup).mean;
            for (int step = -200; step <= 200; step++) {
                double other = markup * exp(step * abs(step) * 1e-4);
                assert_true(other * (*family)->link(index - other).mean <= best * (1 + 1e-12));
            }
        }
    }
}

static void link_derivatives_match_differences(void **state)
{
    const double h = 1e-5;
    for (const struct family *const *family = FAMILIES; *family; family++) {
        for (int step = -8; step <= 8; step++) {
            struct link_value at = (*family)->link(step / 2.0);
            struct link_value below = (*family)->link(step / 2.0 - h);
            struct link_value above = (*family)->link(step / 2.0 + h);
            assert_close(at.slope, (above.mean - below.mean) / (2 * h), 1e-7);
            assert_close(at.bend, log(above.slope / below.slope) / (2 * h), 1e-7);
        }
    }
}

static void exp_and_log_match_the_c_library(void **state)
{
    for (int trial = 0; trial < 100000; trial++) {
        double x = trial % 2 ? draw(-700, 700) : draw(-1, 1) * draw(0, 1);
        assert_close(lanes_exp(x), exp(x), 3e-16 * exp(x));
        assert_close(lanes_log(exp(x)), log(exp(x)), 5e-16 * fabs(x));
    }
    assert_close(lanes_exp(0), 1, 0);
    assert_close(lanes_exp(-1e300), 0, 0);
    assert_true(isnan(lanes_exp(NAN)));
}

/* smooth.c's proof rests on this constant. */
static void no_fourth_derivative_dips_lower_than_its_family_says(void **state)
{
    const double h = 0.01;
    for (const struct family *const *family = FAMILIES; *family; family++) {
        for (int step = -800; step <= 800; step++) {
            double second[3];
            for (int i = 0; i < 3; i++) {
                struct link_value link = (*family)->link((step + i) * h);
                second[i] = link.slope * link.bend;
            }
            assert_true(second[0] - 2 * second[1] + second[2] >= -(*family)->fourth_dip * h * h);
        }
    }
}

static void poisson_draws_are_quantiles(void **state)
{
    for (int trial = 0; trial < 400; trial++) {
        double rate = exp(draw(-3, 9));
        double shock = draw(-4, 4);
        long count = lround(family_poisson.draw(rate, 1, normal_cdf(shock)));
        double below = 0;
        double term = 0;
        for (long k = 0; k <= count; k++) {
            below += term;
            term = exp((double)k * log(rate) - rate - lgamma((double)k + 1));
        }
        assert_true(below <= normal_cdf(shock) + 1e-7);
        assert_true(below + term >= normal_cdf(shock) - 1e-7);
    }
}

static void seeds_keep_all_128_bits(void **state)
{
    static const char LARGEST[] = "340282366920938463463374607431768211455";
    struct seed seed;
    struct error error;
    assert_true(seed_parse(LARGEST, &seed, &error));
    assert_true(seed.low == UINT64_MAX && seed.high == UINT64_MAX);
    assert_string_equal(seed_format(seed).text, LARGEST);
    assert_false(seed_parse("340282366920938463463374607431768211456", &seed, &error));
    assert_false(seed_parse("-1", &seed, &error));
    assert_true(random_uniform((struct seed){1, 0}, RANDOM_DEMAND, 0, 0) !=
                random_uniform((struct seed){1, 1}, RANDOM_DEMAND, 0, 0));
}

static void percentiles_are_within_one_percent(void **state)
{
    static struct histogram histogram;
    assert_true(isnan(histogram_percentile(&histogram, 0, 50)));
    for (nanos i = 1; i <= 10000; i++)
        histogram_add(&histogram, i * MILLISECOND);
    for (int percent = 1; percent <= 100; percent++)
        assert_close(histogram_percentile(&histogram, 0, percent), 100 * percent, percent);
}

RUN_TESTS(cmocka_unit_test(exp_and_log_match_the_c_library),
          cmocka_unit_test(no_fourth_derivative_dips_lower_than_its_family_says),
          cmocka_unit_test(factor_follows_updates_removals_and_appends),
          cmocka_unit_test(quantile_inverts_the_c_librarys_erfc),
          cmocka_unit_test(a_stream_gives_the_draws_of_its_addresses),
          cmocka_unit_test(best_markup_beats_a_fine_grid),
          cmocka_unit_test(link_derivatives_match_differences),
          cmocka_unit_test(poisson_draws_are_quantiles), cmocka_unit_test(seeds_keep_all_128_bits),
          cmocka_unit_test(percentiles_are_within_one_percent))
