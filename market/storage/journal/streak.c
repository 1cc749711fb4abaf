#include "market/storage/journal/streak.h"

enum {
    STREAK_ROWS = 1024
};

bool streak_open(struct streak *streak, sqlite3 *database, struct error *error)
{
    return database_prepare(database, "PRAGMA user_version", &streak->reader, error);
}

void streak_close(struct streak *streak)
{
    sqlite3_finalize(streak->reader);
}

void streak_extend(struct streak *streak, size_t rows)
{
    if (streak->rows >= STREAK_ROWS) {
        streak_end(streak);
        return;
    }
    /* If the read fails, the commit simply takes its own locks. */
    if (streak->rows == 0)
        sqlite3_step(streak->reader);
    streak->rows += rows;
}

bool streak_end(struct streak *streak)
{
    bool was_on = streak->rows > 0;
    sqlite3_reset(streak->reader);
    streak->rows = 0;
    return was_on;
}
