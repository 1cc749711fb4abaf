#include "market/storage/journal/read_transaction.h"

enum {
    READ_TRANSACTION_ROWS = 1024
};

bool read_transaction_open(struct read_transaction *transaction, sqlite3 *database,
                           struct error *error)
{
    return database_prepare(database, "PRAGMA user_version", &transaction->reader, error);
}

void read_transaction_close(struct read_transaction *transaction)
{
    sqlite3_finalize(transaction->reader);
}

void read_transaction_extend(struct read_transaction *transaction, size_t rows)
{
    if (transaction->rows >= READ_TRANSACTION_ROWS) {
        read_transaction_end(transaction);
        return;
    }
    /* If the read fails, the commit simply takes its own locks. */
    if (transaction->rows == 0)
        sqlite3_step(transaction->reader);
    transaction->rows += rows;
}

bool read_transaction_end(struct read_transaction *transaction)
{
    bool was_on = transaction->rows > 0;
    sqlite3_reset(transaction->reader);
    transaction->rows = 0;
    return was_on;
}
