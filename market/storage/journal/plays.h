/* The journal's table of rounds, as an archive. */
#pragma once

#include "common/base/memory.h"
#include "market/core/nature/archive.h"
#include "market/core/scenario/scenario.h"
#include "market/storage/journal/read_transaction.h"

struct plays {
    sqlite3 *database;
    const struct scenario *scenario;
    size_t seat_count;
    size_t signal_columns;    /* one for each signal; none in the journal of an earlier release */
    bool commits_every_round; /* otherwise rounds are committed by plays_commit alone */
    bool has_events;          /* as all have that this release wrote */
    struct play_row *waiting; /* not yet inserted */
    size_t waiting_count;
    struct play_row *fetched; /* read, and not yet visited */
    size_t group_size;        /* rows that `insert_group` takes */
    sqlite3_stmt *insert_group;
    sqlite3_stmt *insert_one;
    sqlite3_stmt *select;
    sqlite3_stmt *insert_skip; /* prepared when first needed */
    struct read_transaction transaction;
    struct round_record record; /* being read */
};

bool plays_open(struct plays *plays, sqlite3 *database, const struct scenario *scenario,
                bool commits_every_round, struct arena *arena, struct error *error);
void plays_close(struct plays *plays);

struct archive plays_archive(struct plays *plays);

/* On failure the rounds since the last commit are gone, and no part of a round remains. */
bool plays_commit(struct plays *plays, struct error *error);

/* For events.c. The first comes before a write, and the second after one that failed. */
bool plays_prepare_to_write(struct plays *plays, struct error *error);
bool plays_fail(struct plays *plays, struct error *error);
