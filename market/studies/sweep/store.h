/* DIR/sweep.db: a sweep's plan and the runs done so far. schema.sql has the tables and views.
 * It keeps to a rollback journal, which unlike WAL is safe on a network file system. */
#pragma once

#include "market/storage/database/claim.h"
#include "market/storage/database/database.h"
#include "market/studies/sweep/job.h"

enum {
    POINT_GROUP_SIZES = 7
};

struct store {
    sqlite3 *database;
    struct claim claim; /* not held when only reading */
    const char *folder;
    sqlite3_stmt *insert_points[POINT_GROUP_SIZES]; /* of 1, 2, 4 and more at once */
    sqlite3_stmt *insert_run;
    struct arena arena;
};

bool store_exists(const char *folder);

/* Call store_close whatever the result. */
bool store_open_to_read(struct store *store, const char *folder, struct error *error);

/* Starts a store for the plan, or takes up one of the same cells with as many seeds or fewer. */
bool store_open_to_write(struct store *store, const char *folder, const struct plan *plan,
                         struct error *error);
void store_close(struct store *store);

/* Fills a zeroed plan with the stored one. */
bool store_read_plan(struct store *store, struct plan *plan, struct error *error);

/* Sets done[cell * seeds + replicate] for each run that has succeeded. */
bool store_find_done(struct store *store, int64_t seeds, bool *done, struct error *error);

/* A result is kept whole or not at all, and for good from the next store_commit. */
bool store_put(struct store *store, struct job job, const struct run_result *result,
               struct error *error);

/* A commit must wait for readers. Without `must_wait` it is left for next time if there is one. */
bool store_commit(struct store *store, bool must_wait, struct error *error);

/* Copies in the runs of another store of the same plan. */
bool store_absorb(struct store *store, const struct store *other, struct error *error);
