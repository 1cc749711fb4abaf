/* Text as a trace of round trips, and as an invitation. */
#include "tests/fuzz/fuzz.h"

#include "common/wire/invitation.h"

static void try_invitation(const char *text, struct arena *arena)
{
    struct invitation invitation;
    struct error error;
    if (invitation_read(&invitation, text, arena, &error))
        REQUIRE(strlen(invitation.secret_key) == 40 &&
                strlen(invitation.market.host) <= INVITATION_HOST_LIMIT);
    else
        REQUIRE(strlen(text) < 40 || !strstr(error.message, text + strlen(text) - 30) ||
                strchr(text, ' '));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_text(data, size);
    if (!text)
        return 0;
    struct arena arena = {0};
    struct trace trace = {0};
    struct error error;
    bool is_parsed = trace_parse(&trace, text, &arena, &error);
    for (size_t i = 0; is_parsed && i < trace.count; i++)
        REQUIRE(isfinite(trace.samples[i].seconds));
    if (is_parsed && trace_resolve(&trace, &error)) {
        for (size_t i = 0; i < trace.count; i++)
            REQUIRE(!(trace.samples[i].milliseconds < 0));
        REQUIRE(trace.period > 0 && trace.loss >= 0 && trace.loss < 1);
        REQUIRE(isfinite((double)trace_at(&trace, 1.5 * trace.period).round_trip));
    }
    try_invitation(text, &arena);
    arena_free(&arena);
    free(text);
    return 0;
}
