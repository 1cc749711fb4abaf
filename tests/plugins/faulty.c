/* Prices at 2. In round 7 of the runs whose seller's seed is a multiple of 8, it does what `fault`
 * says. */
#include <bertrand/policy.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#ifndef VERSION
#define VERSION BERTRAND_POLICY_VERSION
#endif

static void *create(const struct bertrand_seat *seat)
{
    return (void *)seat;
}

static double price(void *state, const struct bertrand_context *context)
{
    const struct bertrand_seat *seat = state;
    const char *fault = context->round == 7 && seat->seed[0] % 8 == 0 ? seat->settings[0].text : "";
    if (strcmp(fault, "crash") == 0)
        raise(SIGSEGV);
    while (strcmp(fault, "hang") == 0)
        pause();
    if (strcmp(fault, "exit") == 0)
        exit(0);
    if (strcmp(fault, "raise") == 0)
        seat->fail(seat, "out of ideas");
    if (strcmp(seat->settings[0].text, "print") == 0)
        puts("thinking aloud");
    return strcmp(fault, "nan") == 0 ? __builtin_nan("") : 2;
}

const struct bertrand_policy bertrand_policy = {VERSION, NULL, create, NULL, price, NULL};
