/* Small helpers over SQLite, whose errors name the file. */
#pragma once

#include "common/base/error.h"

#include <sqlite3.h>
#include <stddef.h>
#include <stdint.h>

/* A commit writes whole pages, so small ones suit small commits. */
enum {
    SMALL_PAGES = 512,
    LARGE_PAGES = 8192
};

/* Creates the file if need be. One that exists keeps its page size. Close the result with
 * sqlite3_close_v2 either way. */
bool database_open_to_write(sqlite3 **database, const char *path, int page_bytes,
                            struct error *error);

/* Works beside a writer, in a folder that cannot be written, and where there are no locks. */
bool database_open_to_read(sqlite3 **database, const char *path, struct error *error);

/* Attaches the file of a reading connection as `other`, opened as that connection opened it. */
bool database_attach(sqlite3 *database, sqlite3 *reader, struct error *error);

/* In WAL mode commits are cheap, and readers never hold them up. But it needs shared memory, so on
 * a network file system this does nothing. */
bool database_enter_wal(sqlite3 *database, struct error *error);

/* A file that is out of WAL mode can be read from anywhere. False if a reader stands in the way. */
bool database_leave_wal(sqlite3 *database);

/* Describes the last failure, and returns false. */
bool database_fail(sqlite3 *database, struct error *error);

bool database_run(sqlite3 *database, const char *sql, struct error *error);
bool database_prepare(sqlite3 *database, const char *sql, sqlite3_stmt **statement,
                      struct error *error);

/* `head` VALUES (?, ...), ... One statement for many rows is far cheaper than many. */
bool database_prepare_insert(sqlite3 *database, const char *head, size_t columns, size_t rows,
                             sqlite3_stmt **statement, struct error *error);

/* Runs one statement that returns nothing. Each letter of `types` binds the next argument:
 * t for text, i for int64_t, d for double. NULL and NaN are stored as NULL. */
bool database_execute(sqlite3 *database, struct error *error, const char *sql, const char *types,
                      ...);

/* The first column of the first row. */
bool database_number(sqlite3 *database, const char *sql, int64_t *value, struct error *error);

bool database_has_table(sqlite3 *database, const char *name, bool *has, struct error *error);

/* Calls `visit` on each row of a query. */
bool database_each(sqlite3 *database, const char *sql,
                   void (*visit)(void *context, sqlite3_stmt *row), void *context,
                   struct error *error);

struct database_kind {
    int application_id;
    int version;
    const char *schema;
};

/* Makes the tables of an empty file. */
bool database_create(sqlite3 *database, const struct database_kind *kind, struct error *error);

/* Checks that the file is of this kind, and of a version that this release knows. *is_empty says
 * that nothing has been put in it yet. */
bool database_check_kind(sqlite3 *database, const struct database_kind *kind, bool *is_empty,
                         struct error *error);

/* A text column; "" for NULL. Valid until the statement moves on. */
const char *database_text(sqlite3_stmt *statement, int column);

/* A real column; NaN for NULL. */
double database_figure(sqlite3_stmt *statement, int column);
