/* Times one pass over a history. Usage: history_pass KERNELS FAMILY SELLERS
 * Prints nanoseconds a row, or nothing if this processor lacks those kernels. */
#include "common/math/random.h"
#include "seller/learning/estimator/likelihood.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    ROWS = 10000,
    PASSES = 200
};

int main(int argc, char **argv)
{
    struct error error;
    const struct family *family = argc == 4 ? family_find(argv[2], &error) : NULL;
    if (!family)
        return ERROR_INPUT;
    if (!kernels_choose(argv[1], &error))
        return 0;
    size_t n = strtoul(argv[3], NULL, 10);
    struct arena arena = {0};
    struct likelihood likelihood;
    struct expansion expansion;
    likelihood_init(&likelihood, &arena, family, 1, n);
    expansion_init(&expansion, &arena, n);
    double *prices = arena_doubles(&arena, n);
    for (int64_t row = 0; row < ROWS; row++) {
        for (size_t j = 0; j < n; j++)
            prices[j] = 0.5 + 2 * random_uniform((struct seed){1, 0}, RANDOM_POLICY, j, row);
        likelihood_add(&likelihood, prices, 1, (double)(row % 2));
    }
    for (size_t j = 0; j < n; j++)
        expansion.theta[j] = j ? 0.4 / (double)n : -1.3;
    nanos best = NEVER;
    for (int pass = 0; pass < PASSES; pass++) {
        nanos began = clock_now();
        likelihood_expand(&likelihood, &expansion);
        best = earlier(best, clock_now() - began);
    }
    printf("%g\n", (double)best / ROWS);
    arena_free(&arena);
    return 0;
}
