/* One invocation of a run, from opening its journal to printing its summary. */
#pragma once

#include "common/program/cli.h"
#include "market/drivers/engine/engine.h"
#include "market/drivers/launcher/launcher.h"
#include "market/drivers/net/seat_settings.h"
#include "market/drivers/replay/replay.h"
#include "market/storage/journal/journal.h"

struct invocation {
    struct scenario *scenario;
    enum run_mode mode;
    struct journal_plan journal;
    const struct credentials *credentials; /* unless the run is virtual */
    struct launcher *launcher;             /* for a local run */
    struct study_place place;              /* for a served one */
    const struct recording *recording;     /* makes a virtual one a replay */
    /* Is shown a replay that has come to its end. */
    struct {
        void (*judge)(void *context, const struct replay *replay);
        void *context;
    } verdict;
    const char *resume_command;
    bool follows_a_run;    /* of the same command, so it is not held */
    bool is_part_of_study; /* so it leaves its journal and nothing else */
};

/* The flags that `run` and `serve` share. */
extern const struct cli_flag PLAY_FLAGS[];

/* Returns the exit status, or CLI_FAILED. */
int play(const struct invocation *invocation, const struct cli_call *call, struct error *error);
