/* Makes a stream of small commits cheap.
 *
 * Four of the six lock calls in a commit only begin and end its read transaction, so one is kept
 * open through a streak of commits. SQLite cannot checkpoint inside it, so streaks are short, and
 * one ordinary commit comes between them. */
#pragma once

#include "market/storage/database/database.h"

struct streak {
    sqlite3_stmt *reader; /* stands on its first row while the streak lasts */
    size_t rows;          /* written in this streak */
};

/* A zeroed streak may be ended and closed too. */
bool streak_open(struct streak *streak, sqlite3 *database, struct error *error);
void streak_close(struct streak *streak);

/* Call before each commit, with the rows that it will hold. */
void streak_extend(struct streak *streak, size_t rows);

/* Inside a streak a write does not wait for another connection's, but fails with SQLITE_BUSY: end
 * the streak and try again. Returns whether there was one to end. */
bool streak_end(struct streak *streak);
