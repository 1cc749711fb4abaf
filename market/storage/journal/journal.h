/* DIR/run.db: the resolved scenario and every round. schema.sql has the tables and views. */
#pragma once

#include "market/core/scenario/scenario.h"
#include "market/storage/database/claim.h"
#include "market/storage/journal/plays.h"

struct journal {
    sqlite3 *database;
    struct claim claim; /* not held when only reading */
    bool is_playing;
    struct plays plays;
    const char *folder;
    const char *title;
    const char *command;  /* that repeats the run */
    const char *scenario; /* as YAML */
    const char *scenario_path;
    const char *id;
    bool is_finished;
    const char **policies; /* by seat, as results name them */
    struct arena arena;
};

/* What the id of a replay starts with. */
#define REPLAY_ID "replay of "

struct journal_plan {
    const char *folder;
    const char *id; /* of a served run or a replay; "" for a local one */
    const char *command;
    /* That goes on with whichever run of this id the folder holds. NULL if there is none. */
    const char *resume_command;
    bool awaits_policies; /* they are unknown until the sellers declare them */
    bool commits_every_round;
};

/* Starts a journal for the scenario, or takes up an unfinished one of the same run. In that case a
 * seed that was drawn at random is replaced by the journal's. A finished run, another run and a
 * folder in use are refused. Call journal_close whatever the result. */
bool journal_open_to_play(struct journal *journal, const struct journal_plan *plan,
                          struct scenario *scenario, struct error *error);

/* Also reads the scenario that the journal holds. Call journal_close and scenario_free whatever
 * the result. `path` is the folder, or the file in it. */
bool journal_open_to_read(struct journal *journal, const char *path, struct scenario *scenario,
                          struct error *error);

/* Shows every round, and then every event. */
bool journal_read(struct journal *journal, struct round_visitor rounds, struct event_visitor events,
                  struct error *error);

bool journal_mark_finished(struct journal *journal, struct error *error);
void journal_close(struct journal *journal);
