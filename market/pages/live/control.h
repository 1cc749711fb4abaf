/* POST /control. The server's thread reads and checks an action, and waits while the market's
 * thread carries it out. */
#pragma once

#include "market/drivers/coordinator/coordinator.h"

enum {
    CONTROL_BODY_LIMIT = 4096 /* bytes */
};

struct control;

/* It is freed with the arena. */
struct control *control_new(const struct scenario *scenario, struct arena *arena);

/* For the server's thread. Returns the HTTP status, and unless that is 200 fills `error`. */
unsigned control_request(struct control *control, const char *body, size_t size,
                         struct error *error);

/* For the market's thread: carries out the action that is waiting, if there is one. */
void control_serve(struct control *control, struct coordinator *coordinator);

/* Play has ended, so every further action is refused. */
void control_close(struct control *control);
