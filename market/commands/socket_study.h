/* A sweep whose runs are played over sockets, one after another, each with a journal of its own. */
#pragma once

#include "common/program/cli.h"
#include "common/wire/endpoint.h"
#include "market/studies/sweep/runner.h"

struct socket_study {
    const struct cli_call *call;
    bool has_played;
    /* The rest is for a served one. */
    const struct scenario *baseline; /* the market's file as it stands */
    struct place bind;
};

/* Serves as a socket_player, over a struct socket_study. */
bool socket_study_play(void *study, const struct plan *plan, struct turn turn,
                       struct run_result *result, struct arena *arena, struct error *error);
