#include "market/journal/streak.h"

#include <fcntl.h>
#include <unistd.h>

enum {
    STREAK_ROWS = 1024
};

bool streak_open(struct streak *streak, sqlite3 *database, struct error *error)
{
    if (!database_prepare(database, "PRAGMA user_version", &streak->reader, error))
        return false;
    /* SQLite keeps no lock on the log itself, so closing a second descriptor releases none. */
    streak->log =
        open(sqlite3_filename_wal(sqlite3_db_filename(database, "main")), O_RDONLY | O_CLOEXEC);
    return true;
}

void streak_close(struct streak *streak)
{
    if (streak->reader && streak->log >= 0)
        close(streak->log);
    sqlite3_finalize(streak->reader);
}

void streak_extend(struct streak *streak, size_t rows)
{
    if (streak->rows >= STREAK_ROWS) {
        streak_end(streak);
        sync_file_range(streak->log, 0, 0, SYNC_FILE_RANGE_WRITE);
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
