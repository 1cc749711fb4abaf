/* What every unit test needs: cmocka, seeded randomness, and scenarios from text. */
#pragma once

#include "common/base/text.h"
#include "common/program/terminal.h"
#include "market/core/scenario/scenario.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define assert_close(actual, expected, tolerance)                                                  \
    check_close(actual, expected, tolerance, #actual, __FILE__, __LINE__)

static inline void check_close(double actual, double expected, double tolerance, const char *what,
                               const char *file, int line)
{
    if (fabs(actual - expected) <= tolerance)
        return;
    print_error("%s is %.17g, not within %g of %.17g\n", what, actual, tolerance, expected);
    _fail(file, line);
}

#define RUN_TESTS(...)                                                                             \
    int main(void)                                                                                 \
    {                                                                                              \
        text_setup();                                                                              \
        kernels_choose(NULL, NULL);                                                                \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests(tests, NULL, NULL);                                          \
    }

/* One fixed stream of draws for the whole test program. BERTRAND_TEST_SEED chooses another. */
static inline double draw(double low, double high)
{
    static int64_t count;
    static struct seed seed = {7, 0};
    const char *chosen = count == 0 ? getenv("BERTRAND_TEST_SEED") : NULL;
    if (chosen)
        seed.low = strtoull(chosen, NULL, 10);
    return low + (high - low) * random_uniform(seed, RANDOM_POLICY, 0, count++);
}

static inline size_t draw_index(size_t count)
{
    return (size_t)draw(0, (double)count);
}

static inline void load_scenario(struct scenario *scenario, const char *format, ...) PRINTF_LIKE(2);

static inline void load_scenario(struct scenario *scenario, const char *format, ...)
{
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct error error;
    if (!scenario_read_text(scenario, text, "test", (struct overrides){0}, &error)) {
        print_error("%s\n", error.message);
        abort();
    }
}
