/* Makes a stream of small commits cheap.
 *
 * Four of the six lock calls in a commit only begin and end its read transaction, so one is kept
 * open through a read transaction of commits. SQLite cannot checkpoint inside it, so read
 * transactions are short, and one ordinary commit comes between them. */
#pragma once

#include "market/storage/database/database.h"

struct read_transaction {
    sqlite3_stmt *reader; /* stands on its first row while the read transaction lasts */
    size_t rows;          /* written in this read transaction */
};

/* A zeroed read transaction may be ended and closed too. */
bool read_transaction_open(struct read_transaction *transaction, sqlite3 *database,
                           struct error *error);
void read_transaction_close(struct read_transaction *transaction);

/* Call before each commit, with the rows that it will hold. */
void read_transaction_extend(struct read_transaction *transaction, size_t rows);

/* Inside a read transaction a write does not wait for another connection's, but fails with
 * SQLITE_BUSY: end the read transaction and try again. Returns whether there was one to end. */
bool read_transaction_end(struct read_transaction *transaction);
