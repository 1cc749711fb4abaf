/* The live view: a web server, on a thread of its own, that shows a mirror of the run. Without a
 * control it is read-only. */
#pragma once

#include "market/pages/live/control.h"
#include "market/pages/live/mirror.h"

struct live;

enum audience {
    FOR_THE_COORDINATOR, /* who has the token */
    FOR_ANYONE           /* the leaderboard, and nothing else */
};

/* Takes the port at once, so that a bad one is found before anything is written. NULL on error. */
struct live *live_open(const char *address, enum audience audience, struct error *error);

/* Starts answering, and logs the page's address with its token. The token follows from `secret`, so
 * that a daemon keeps it over restarts; with NULL it is random. The mirror must outlive it, and
 * so must the control, which may be NULL. */
bool live_start(struct live *live, struct mirror *mirror, struct control *control,
                const char *command, const char *secret, struct error *error);

/* Lets an open page fetch the final state, which the mirror must have by now, then stops. `live`
 * may be NULL. */
void live_close(struct live *live);
