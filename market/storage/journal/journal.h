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
    struct arena arena;
};

struct journal_plan {
    const char *folder;
    const char *id; /* of a served run; "" for a local one */
    const char *command;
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

bool journal_mark_finished(struct journal *journal, struct error *error);
void journal_close(struct journal *journal);
