/* The pages that follow a run while it is played: the live view with its controls, and the
 * leaderboard. */
#pragma once

#include "common/program/cli.h"
#include "market/pages/live/live.h"

struct views {
    struct mirror mirror;
    struct live *servers[2]; /* by audience; NULL if not asked for */
    struct control *control; /* NULL without --control */
};

/* Checks the flags and takes the ports. Call views_close whatever the result. */
bool views_open(struct views *views, const struct scenario *scenario, const struct cli_call *call,
                struct error *error);

/* As live_start. */
bool views_start(struct views *views, const char *command, const char *secret, struct error *error);

/* For the market's thread, several times a second: carries out what the controls ask for, and shows
 * how things stand. */
void views_follow(struct views *views, struct coordinator *coordinator, struct presence *sellers);

void views_finish(struct views *views, enum play_state state);

bool views_write_leaderboard(const struct views *views, const char *folder, struct error *error);

/* With `stays`, a leaderboard whose run is complete is first kept up until Ctrl-C. */
void views_close(struct views *views, bool stays);
