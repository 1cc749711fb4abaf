#include "market/journal/database.h"

#include "common/base/file.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

enum {
    BUSY_WAIT_MS = 10000,
    LOG_BYTES = 4 << 20, /* between checkpoints */
};

bool database_fail(sqlite3 *database, struct error *error)
{
    int code = sqlite3_errcode(database);
    int cause = sqlite3_system_errno(database);
    bool is_damaged = code == SQLITE_NOTADB || code == SQLITE_CORRUPT || code == SQLITE_ERROR;
    bool has_cause = cause != 0 && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN);
    const char *path = sqlite3_db_filename(database, "main");
    error_set(error, is_damaged ? ERROR_INPUT : ERROR_RUNTIME, "%s: %s%s%s",
              path ? path : "database", sqlite3_errmsg(database), has_cause ? ": " : "",
              has_cause ? strerror(cause) : "");
    return false;
}

bool database_run(sqlite3 *database, const char *sql, struct error *error)
{
    return sqlite3_exec(database, sql, NULL, NULL, NULL) == SQLITE_OK ||
           database_fail(database, error);
}

bool database_prepare(sqlite3 *database, const char *sql, sqlite3_stmt **statement,
                      struct error *error)
{
    return sqlite3_prepare_v2(database, sql, -1, statement, NULL) == SQLITE_OK ||
           database_fail(database, error);
}

bool database_prepare_insert(sqlite3 *database, const char *head, size_t columns, size_t rows,
                             sqlite3_stmt **statement, struct error *error)
{
    sqlite3_str *sql = sqlite3_str_new(database);
    sqlite3_str_appendf(sql, "%s VALUES (?", head);
    for (size_t i = 1; i < rows * columns; i++)
        sqlite3_str_appendall(sql, i % columns ? ",?" : "),(?");
    sqlite3_str_appendall(sql, ")");
    char *text = sqlite3_str_finish(sql);
    bool ok = database_prepare(database, text, statement, error);
    sqlite3_free(text);
    return ok;
}

/* As a URI, so that no character of a user's path can mean anything to SQLite. */
static bool open_with(sqlite3 **database, const char *path, int flags, const char *query,
                      struct error *error)
{
    sqlite3_str *uri = sqlite3_str_new(NULL);
    sqlite3_str_appendall(uri, "file:");
    for (const char *c = path; *c; c++)
        sqlite3_str_appendf(uri, "%%%02X", (unsigned char)*c);
    sqlite3_str_appendall(uri, query);
    char *text = sqlite3_str_finish(uri);
    int status =
        sqlite3_open_v2(text, database, flags | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, NULL);
    sqlite3_free(text);
    if (status != SQLITE_OK)
        return fail_input(error, "cannot open %s: %s", path,
                          strerror(sqlite3_system_errno(*database)));
    sqlite3_busy_timeout(*database, BUSY_WAIT_MS);
    return true;
}

/* With synchronous = NORMAL a commit survives the death of the process. A power cut can lose the
 * last commits, but never leaves the file damaged. */
bool database_open_to_write(sqlite3 **database, const char *path, int page_bytes,
                            struct error *error)
{
    char settings[160];
    snprintf(settings, sizeof settings,
             "PRAGMA page_size = %d; PRAGMA wal_autocheckpoint = %d; PRAGMA journal_mode = WAL; "
             "PRAGMA synchronous = NORMAL",
             page_bytes, LOG_BYTES / page_bytes);
    return open_with(database, path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, "", error) &&
           database_run(*database, settings, error);
}

bool database_open_to_read(sqlite3 **database, const char *path, struct error *error)
{
    static const char FIRST_READ[] = "PRAGMA query_only = ON; SELECT count(*) FROM sqlite_schema";
    /* Asking for write access lets SQLite tidy its side files away on closing. */
    if (open_with(database, path, SQLITE_OPEN_READWRITE, "", error) &&
        database_run(*database, FIRST_READ, error))
        return true;
    /* Side files cannot be made here. With no log beside it, the file is whole without them. */
    struct arena arena = {0};
    bool has_log = file_exists(arena_format(&arena, "%s-wal", path));
    arena_free(&arena);
    if (has_log)
        return false;
    sqlite3_close_v2(*database);
    return open_with(database, path, SQLITE_OPEN_READONLY, "?immutable=1", error) &&
           database_run(*database, FIRST_READ, error);
}

bool database_execute(sqlite3 *database, struct error *error, const char *sql, const char *types,
                      ...)
{
    sqlite3_stmt *statement = NULL;
    if (!database_prepare(database, sql, &statement, error))
        return false;
    va_list arguments;
    va_start(arguments, types);
    for (int i = 0; types[i]; i++) {
        if (types[i] == 't')
            sqlite3_bind_text(statement, i + 1, va_arg(arguments, const char *), -1, SQLITE_STATIC);
        else if (types[i] == 'i')
            sqlite3_bind_int64(statement, i + 1, va_arg(arguments, int64_t));
        else
            sqlite3_bind_double(statement, i + 1, va_arg(arguments, double));
    }
    va_end(arguments);
    bool ok = sqlite3_step(statement) == SQLITE_DONE || database_fail(database, error);
    sqlite3_finalize(statement);
    return ok;
}

bool database_number(sqlite3 *database, const char *sql, int64_t *value, struct error *error)
{
    sqlite3_stmt *statement = NULL;
    bool ok = database_prepare(database, sql, &statement, error) &&
              (sqlite3_step(statement) == SQLITE_ROW || database_fail(database, error));
    *value = ok ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_finalize(statement);
    return ok;
}

bool database_each(sqlite3 *database, const char *sql,
                   void (*visit)(void *context, sqlite3_stmt *row), void *context,
                   struct error *error)
{
    sqlite3_stmt *statement = NULL;
    if (!database_prepare(database, sql, &statement, error))
        return false;
    int status = SQLITE_DONE;
    while ((status = sqlite3_step(statement)) == SQLITE_ROW)
        visit(context, statement);
    bool ok = status == SQLITE_DONE || database_fail(database, error);
    sqlite3_finalize(statement);
    return ok;
}

bool database_create(sqlite3 *database, const struct database_kind *kind, struct error *error)
{
    char stamp[80];
    snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %d",
             kind->application_id, kind->version);
    return database_run(database, stamp, error) && database_run(database, kind->schema, error);
}

bool database_check_kind(sqlite3 *database, const struct database_kind *kind, bool *is_empty,
                         struct error *error)
{
    int64_t tables = 0;
    int64_t id = 0;
    int64_t version = 0;
    if (!database_number(database, "SELECT count(*) FROM sqlite_schema", &tables, error) ||
        !database_number(database, "PRAGMA application_id", &id, error) ||
        !database_number(database, "PRAGMA user_version", &version, error))
        return false;
    *is_empty = tables == 0;
    const char *path = sqlite3_db_filename(database, "main");
    if (!*is_empty && id != kind->application_id)
        return fail_input(error, "%s is another program's database", path);
    if (version > kind->version)
        return fail_input(
            error, "%s has format version %d, and this release reads up to %d; upgrade Bertrand",
            path, (int)version, kind->version);
    return true;
}

const char *database_text(sqlite3_stmt *statement, int column)
{
    const char *text = (const char *)sqlite3_column_text(statement, column);
    return text ? text : "";
}

double database_figure(sqlite3_stmt *statement, int column)
{
    if (sqlite3_column_type(statement, column) == SQLITE_NULL)
        return NAN;
    return sqlite3_column_double(statement, column);
}
