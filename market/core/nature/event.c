#include "market/core/nature/event.h"

const char *const EVENT_NAMES[EVENT_KIND_COUNT] = {
    [EVENT_JOIN] = "join",   [EVENT_POLICY] = "policy", [EVENT_SILENCE] = "silence",
    [EVENT_LEAVE] = "leave", [EVENT_RETURN] = "return", [EVENT_RESTART] = "restart",
    [EVENT_START] = "start", [EVENT_PAUSE] = "pause",   [EVENT_RESUME] = "resume",
    [EVENT_LINK] = "link",
};
