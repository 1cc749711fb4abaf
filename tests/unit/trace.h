/* Messages as short text, so that a test of a core reads as a conversation. */
#pragma once

#include "common/wire/message.h"
#include "tests/unit/support.h"

struct transcript {
    char text[1024];
};

static inline void trace_add(struct transcript *trace, const char *format, ...) PRINTF_LIKE(2);

static inline void trace_add(struct transcript *trace, const char *format, ...)
{
    size_t used = strlen(trace->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(trace->text + used, sizeof trace->text - used, format, arguments);
    va_end(arguments);
}

static inline void trace_message(struct transcript *trace, const struct message *message)
{
    static const char *const KINDS[] = {"hello",   "ping",    "price",     "catch-up", "status",
                                        "outcome", "history", "rejection", "prices",   "goodbye"};
    trace_add(trace, "%s %d", KINDS[message->kind], (int)message->round);
    if (message->kind == MESSAGE_STATUS && message->status.wants_price)
        trace_add(trace, " wanted");
    if (message->kind == MESSAGE_OUTCOME)
        trace_add(trace, " sold %g at %g%s", message->outcome.demand, message->outcome.price,
                  message->outcome.missed ? " missed" : "");
    if (message->kind == MESSAGE_OUTCOME && message->prices.count)
        trace_add(trace, " shows %d", (int)message->outcome.prices_round);
    if (message->kind == MESSAGE_HISTORY)
        trace_add(trace, " demands %zu prices %zu", message->history.demands.count,
                  message->prices.count);
    trace_add(trace, "; ");
}
