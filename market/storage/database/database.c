#include "market/storage/database/database.h"

#include "common/program/file.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>

enum {
    BUSY_WAIT_MS = 10000,
    LEAVE_WAIT_MS = 1000,
    LOG_BYTES = 4 << 20, /* between checkpoints */
};

static const char IMMUTABLE[] = "?immutable=1";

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

/* So that no character of a user's path can mean anything to SQLite. Release with sqlite3_free. */
static char *uri_of(const char *path, const char *query)
{
    sqlite3_str *uri = sqlite3_str_new(NULL);
    sqlite3_str_appendall(uri, "file:");
    for (const char *c = path; *c; c++)
        sqlite3_str_appendf(uri, "%%%02X", (unsigned char)*c);
    sqlite3_str_appendall(uri, query);
    return sqlite3_str_finish(uri);
}

static bool open_with(sqlite3 **database, const char *path, int flags, const char *query,
                      struct error *error)
{
    char *uri = uri_of(path, query);
    int status =
        sqlite3_open_v2(uri, database, flags | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, NULL);
    sqlite3_free(uri);
    return status == SQLITE_OK ||
           fail_input(error, "cannot open %s: %s", path, strerror(sqlite3_system_errno(*database)));
}

/* With synchronous = NORMAL a commit survives the death of the process. A power cut can lose the
 * last commits. */
bool database_open_to_write(sqlite3 **database, const char *path, int page_bytes,
                            struct error *error)
{
    char settings[160];
    snprintf(settings, sizeof settings,
             "PRAGMA page_size = %d; PRAGMA wal_autocheckpoint = %d; "
             "PRAGMA journal_size_limit = %d; PRAGMA synchronous = NORMAL",
             page_bytes, LOG_BYTES / page_bytes, 2 * LOG_BYTES);
    return open_with(database, path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, "", error) &&
           sqlite3_busy_timeout(*database, BUSY_WAIT_MS) == SQLITE_OK &&
           database_run(*database, settings, error);
}

/* Asking about a lock fails at once where there are none. Taking one would look like a long wait.
 */
static bool has_locks(sqlite3 *database, struct error *error)
{
    sqlite3_file *file = NULL;
    int is_reserved = 0;
    sqlite3_file_control(database, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    return file->pMethods->xCheckReservedLock(file, &is_reserved) == SQLITE_OK ||
           fail_input(error,
                      "%s is unfinished, and its file system has no locks; copy the folder to a "
                      "local disk",
                      sqlite3_db_filename(database, "main"));
}

static bool has_side_file(const char *path)
{
    struct arena arena = {0};
    struct stat status;
    bool has_one = file_exists(arena_format(&arena, "%s-journal", path)) ||
                   (stat(arena_format(&arena, "%s-wal", path), &status) == 0 && status.st_size > 0);
    arena_free(&arena);
    return has_one;
}

bool database_open_to_read(sqlite3 **database, const char *path, struct error *error)
{
    static const char FIRST_READ[] = "PRAGMA query_only = ON; SELECT count(*) FROM sqlite_schema";
    /* Asking for write access lets SQLite tidy its side files away on closing. */
    bool is_open = open_with(database, path, SQLITE_OPEN_READWRITE, "", error);
    sqlite3_busy_timeout(*database, BUSY_WAIT_MS);
    if (is_open && has_locks(*database, error) && database_run(*database, FIRST_READ, error))
        return true;
    /* Locks or side files cannot be had here. With none beside it, the file is whole as it is. */
    if (has_side_file(path))
        return false;
    sqlite3_close_v2(*database);
    return open_with(database, path, SQLITE_OPEN_READONLY, IMMUTABLE, error) &&
           database_run(*database, FIRST_READ, error);
}

bool database_attach(sqlite3 *database, sqlite3 *reader, struct error *error)
{
    const char *path = sqlite3_db_filename(reader, "main");
    char *uri = uri_of(path, sqlite3_uri_boolean(path, "immutable", 0) ? IMMUTABLE : "");
    bool ok = database_execute(database, error, "ATTACH ? AS other", "t", uri);
    sqlite3_free(uri);
    return ok;
}

static bool is_on_network(const char *path)
{
    /* NFS, SMB, CIFS, SMB2, Lustre, GPFS, BeeGFS, Ceph, PanFS, AFS, kAFS, 9P, GFS2 and OCFS2 */
    static const uint32_t KINDS[] = {0x6969,     0x517b,     0xff534d42, 0xfe534d42, 0x0bd00bd0,
                                     0x47504653, 0x19830326, 0x00c36400, 0xaad7aaea, 0x5346414f,
                                     0x6b414653, 0x01021997, 0x01161970, 0x7461636f};
    struct statfs system;
    if (statfs(path, &system) != 0)
        return false;
    bool is_listed = false;
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        is_listed = is_listed || (uint32_t)system.f_type == KINDS[i];
    return is_listed;
}

/* A change of mode needs the file to itself, and does not always wait for that. */
static bool change_mode(sqlite3 *database, const char *sql, int wait_ms)
{
    sqlite3_busy_timeout(database, 0);
    int status = sqlite3_exec(database, sql, NULL, NULL, NULL);
    for (int waited = 0; status == SQLITE_BUSY && waited < wait_ms; waited += sqlite3_sleep(2))
        status = sqlite3_exec(database, sql, NULL, NULL, NULL);
    sqlite3_busy_timeout(database, BUSY_WAIT_MS);
    return status == SQLITE_OK;
}

bool database_enter_wal(sqlite3 *database, struct error *error)
{
    return is_on_network(sqlite3_db_filename(database, "main")) ||
           change_mode(database, "PRAGMA journal_mode = WAL", BUSY_WAIT_MS) ||
           database_fail(database, error);
}

bool database_leave_wal(sqlite3 *database)
{
    return change_mode(database, "PRAGMA journal_mode = DELETE", LEAVE_WAIT_MS);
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

bool database_has_table(sqlite3 *database, const char *name, bool *has, struct error *error)
{
    char sql[120];
    sqlite3_snprintf(sizeof sql, sql, "SELECT count(*) FROM sqlite_master WHERE name = %Q", name);
    int64_t count = 0;
    bool ok = database_number(database, sql, &count, error);
    *has = count > 0;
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
    double value = sqlite3_column_double(statement, column);
    return value == 0 && sqlite3_column_type(statement, column) == SQLITE_NULL ? NAN : value;
}
