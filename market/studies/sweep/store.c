#include "market/studies/sweep/store.h"

#include "common/program/file.h"
#include "common/program/interrupt.h"
#include "common/program/log.h"

#include <string.h>

extern const char EMBEDDED_SWEEP_SCHEMA[];
extern const char EMBEDDED_LEAGUE_SCHEMA[];
extern const char EMBEDDED_MEDIUM_SCHEMA[];

enum {
    POINT_COLUMNS = 9,
    ATTEMPTS_BEFORE_NOTICE = 200,
    SHARD_WAIT_MS = 10000
};

/* "Bswp". A change to the tables that every sweep has raises the version, and comes with a
 * migration. */
static const struct database_kind SWEEP = {0x42737770, 1, EMBEDDED_SWEEP_SCHEMA};

/* Only a sweep that was last played with --pool has this table, which stays empty. */
static const char MARK_POOLED[] = "CREATE TABLE IF NOT EXISTS pooled (unused)";

static const char *path_in(const char *folder, struct arena *arena)
{
    return arena_format(arena, "%s/sweep.db", folder);
}

bool store_exists(const char *folder)
{
    struct arena arena = {0};
    bool exists = file_exists(path_in(folder, &arena));
    arena_free(&arena);
    return exists;
}

bool store_open_to_read(struct store *store, const char *folder, struct error *error)
{
    *store = (struct store){.folder = folder};
    bool is_empty = !store_exists(folder);
    if (!is_empty &&
        (!database_open_to_read(&store->database, path_in(folder, &store->arena), error) ||
         !database_check_kind(store->database, &SWEEP, &is_empty, error)))
        return false;
    return !is_empty || fail_input(error, "%s holds no sweep", folder);
}

void store_close(struct store *store)
{
    for (size_t i = 0; i < POINT_GROUP_SIZES; i++)
        sqlite3_finalize(store->insert_points[i]);
    sqlite3_finalize(store->insert_run);
    sqlite3_close_v2(store->database);
    claim_release(&store->claim);
    arena_free(&store->arena);
}

static const char *keep(struct plan *plan, sqlite3_stmt *row, int column)
{
    return arena_format(&plan->arena, "%s", database_text(row, column));
}

static void take_heading(void *context, sqlite3_stmt *row)
{
    struct plan *plan = context;
    struct error ignored;
    plan->title = keep(plan, row, 0);
    plan->seeds = sqlite3_column_int64(row, 1);
    plan->uses_drawn_seed = seed_parse(database_text(row, 2), &plan->drawn_seed, &ignored);
    plan->command = keep(plan, row, 3);
    plan->keys.count = (size_t)sqlite3_column_int64(row, 4);
    plan->is_tournament = sqlite3_column_int(row, 5);
    plan->keys.items = arena_new(&plan->arena, plan->keys.count + 1, sizeof(char *));
}

static void take_cell(void *context, sqlite3_stmt *row)
{
    struct plan *plan = context;
    plan->cells =
        memory_grow(plan->cells, plan->cell_count, &plan->cell_capacity, sizeof *plan->cells);
    struct cell *cell = &plan->cells[plan->cell_count++];
    *cell = (struct cell){keep(plan, row, 0),
                          arena_new(&plan->arena, plan->keys.count, sizeof(char *)), .origin = ""};
    for (size_t i = 0; i < plan->keys.count; i++)
        plan->keys.items[i] = cell->values[i] = "";
}

static void take_setting(void *context, sqlite3_stmt *row)
{
    struct plan *plan = context;
    size_t cell = (size_t)sqlite3_column_int64(row, 0);
    size_t position = (size_t)sqlite3_column_int64(row, 1);
    if (cell < plan->cell_count && position < plan->keys.count) {
        plan->keys.items[position] = keep(plan, row, 2);
        plan->cells[cell].values[position] = keep(plan, row, 3);
    }
}

static void take_league(void *context, sqlite3_stmt *row)
{
    struct plan *plan = context;
    struct error ignored;
    size_t count = (size_t)sqlite3_column_int64(row, 1);
    ranking_parse(database_text(row, 0), &plan->league.ranking, &ignored);
    plan->league.entrants = count ? arena_new(&plan->arena, count, sizeof(struct entrant)) : NULL;
}

static void take_entrant(void *context, sqlite3_stmt *row)
{
    struct plan *plan = context;
    if (plan->league.entrants)
        plan->league.entrants[plan->league.entrant_count++] = (struct entrant){
            keep(plan, row, 0), *database_text(row, 1) ? keep(plan, row, 1) : NULL};
}

static bool read_league(struct store *store, struct plan *plan, struct error *error)
{
    bool is_there = false;
    if (!database_has_table(store->database, "contest_rules", &is_there, error))
        return false;
    plan->league.has_first_rules = !is_there;
    return database_has_table(store->database, "league", &is_there, error) &&
           (!is_there ||
            (database_each(store->database,
                           "SELECT ranking, (SELECT count(*) FROM entrants) FROM league",
                           take_league, plan, error) &&
             database_each(store->database, "SELECT name, absence FROM entrants ORDER BY number",
                           take_entrant, plan, error)));
}

static bool write_league(struct store *store, const struct league_config *league,
                         struct error *error)
{
    bool ok = database_run(store->database, EMBEDDED_LEAGUE_SCHEMA, error) &&
              database_execute(store->database, error, "INSERT INTO league VALUES (?)", "t",
                               RANKINGS[league->ranking]);
    if (ok && league->entrant_count > 0 && !league->has_first_rules)
        ok = database_run(store->database,
                          "CREATE TABLE IF NOT EXISTS contest_rules AS SELECT 2 AS version", error);
    for (size_t i = 0; ok && i < league->entrant_count; i++)
        ok =
            database_execute(store->database, error, "INSERT INTO entrants VALUES (?, ?, ?)", "itt",
                             (int64_t)i, league->entrants[i].name, league->entrants[i].absence);
    return ok;
}

static void take_medium(void *context, sqlite3_stmt *row)
{
    struct plan *plan = context;
    for (enum medium each = 0; each < MEDIUM_COUNT; each++) {
        if (strcmp(database_text(row, 0), MEDIUM_NAMES[each]) == 0)
            plan->medium = each;
    }
    plan->replayed = *database_text(row, 1) ? keep(plan, row, 1) : NULL;
}

static bool read_medium(struct store *store, struct plan *plan, struct error *error)
{
    bool is_there = false;
    return database_has_table(store->database, "medium", &is_there, error) &&
           (!is_there ||
            database_each(store->database, "SELECT * FROM medium", take_medium, plan, error));
}

static bool write_medium(struct store *store, const struct plan *plan, struct error *error)
{
    return plan->medium == MEDIUM_VIRTUAL ||
           (database_run(store->database, EMBEDDED_MEDIUM_SCHEMA, error) &&
            database_execute(store->database, error, "INSERT INTO medium VALUES (?, ?)", "tt",
                             MEDIUM_NAMES[plan->medium], plan->replayed));
}

bool store_read_plan(struct store *store, struct plan *plan, struct error *error)
{
    static const char HEADING[] =
        "SELECT name, seeds, drawn_seed, command, "
        "(SELECT count(*) FROM settings WHERE cell = 0), is_tournament FROM sweep";
    return database_each(store->database, HEADING, take_heading, plan, error) &&
           database_each(store->database, "SELECT scenario FROM cells ORDER BY cell", take_cell,
                         plan, error) &&
           database_each(store->database, "SELECT * FROM settings", take_setting, plan, error) &&
           database_has_table(store->database, "pooled", &plan->is_pooled, error) &&
           read_league(store, plan, error) && read_medium(store, plan, error) &&
           ((plan->title && plan->cell_count > 0) ||
            fail_input(error, "%s holds no sweep", store->folder));
}

static bool write_plan(struct store *store, const struct plan *plan, struct error *error)
{
    sqlite3 *database = store->database;
    bool ok = database_create(database, &SWEEP, error) &&
              database_execute(database, error, "INSERT INTO sweep VALUES (?, ?, ?, ?, ?, ?)",
                               "tititt", plan->title, plan->seeds,
                               plan->uses_drawn_seed ? seed_format(plan->drawn_seed).text : "",
                               (int64_t)plan->is_tournament, plan->command, BERTRAND_VERSION);
    for (size_t cell = 0; ok && cell < plan->cell_count; cell++) {
        ok = database_execute(database, error, "INSERT INTO cells VALUES (?, ?)", "it",
                              (int64_t)cell, plan->cells[cell].scenario);
        for (size_t i = 0; ok && i < plan->keys.count; i++)
            ok = database_execute(database, error, "INSERT INTO settings VALUES (?, ?, ?, ?)",
                                  "iitt", (int64_t)cell, (int64_t)i, plan->keys.items[i],
                                  plan->cells[cell].values[i]);
    }
    return ok && write_medium(store, plan, error);
}

static bool extend_plan(struct store *store, const struct plan *plan, struct error *error)
{
    struct plan stored = {0};
    bool ok = store_read_plan(store, &stored, error);
    const char *difference = ok ? plan_difference(&stored, plan, &store->arena) : NULL;
    const char *changed = difference ? plan_changed_policy(&stored, plan, &store->arena) : NULL;
    if (changed)
        ok = fail_input(error,
                        "%s has changed since the sweep in %s began; put the old one "
                        "back, or choose another --out",
                        changed, store->folder);
    if (ok && (difference || plan->seeds < stored.seeds))
        ok = fail_input(error, "%s holds another sweep: %s. Choose another --out. That one is: %s",
                        store->folder, difference ? difference : "it has more seeds",
                        stored.command);
    if (ok && plan->seeds > stored.seeds)
        ok = database_execute(store->database, error, "UPDATE sweep SET seeds = ?, command = ?",
                              "it", plan->seeds, plan->command);
    plan_free(&stored);
    return ok;
}

static bool prepare_inserts(struct store *store, struct error *error)
{
    bool ok = database_prepare_insert(store->database, "INSERT OR REPLACE INTO runs", 4, 1,
                                      &store->insert_run, error);
    for (size_t i = 0; ok && i < POINT_GROUP_SIZES; i++)
        ok =
            database_prepare_insert(store->database, "INSERT OR REPLACE INTO curves", POINT_COLUMNS,
                                    (size_t)1 << i, &store->insert_points[i], error);
    return ok;
}

bool store_open_to_write(struct store *store, const char *folder, const struct plan *plan,
                         struct error *error)
{
    *store = (struct store){.folder = folder};
    bool is_empty = false;
    if (file_exists(arena_format(&store->arena, "%s/run.db", folder)))
        return fail_input(error, "%s holds a single run; choose another --out", folder);
    const char *path = path_in(folder, &store->arena);
    if (!claim_take(&store->claim, folder, path, error) ||
        !database_open_to_write(&store->database, path, LARGE_PAGES, error) ||
        !database_check_kind(store->database, &SWEEP, &is_empty, error) ||
        !database_run(store->database, "BEGIN", error) ||
        !(is_empty ? write_plan : extend_plan)(store, plan, error) ||
        !database_run(store->database,
                      plan->is_pooled ? MARK_POOLED : "DROP TABLE IF EXISTS pooled", error) ||
        (plan->is_tournament && !write_league(store, &plan->league, error)) ||
        !store_commit(store, true, error))
        return false;
    database_leave_wal(store->database); /* the first release wrote sweeps in that mode */
    sqlite3_busy_timeout(store->database, 0);
    return prepare_inserts(store, error);
}

static void mark_done(void *done, sqlite3_stmt *row)
{
    ((bool *)done)[sqlite3_column_int64(row, 0)] = true;
}

bool store_find_done(struct store *store, int64_t seeds, bool *done, struct error *error)
{
    const char *sql =
        arena_format(&store->arena,
                     "SELECT cell * %lld + replicate FROM runs WHERE summary NOT NULL AND "
                     "cell BETWEEN 0 AND (SELECT count(*) - 1 FROM cells) AND "
                     "replicate BETWEEN 0 AND %lld",
                     (long long)seeds, (long long)seeds - 1);
    return database_each(store->database, sql, mark_done, done, error);
}

static bool execute(sqlite3_stmt *insert)
{
    bool done = sqlite3_step(insert) == SQLITE_DONE;
    return sqlite3_reset(insert) == SQLITE_OK && done;
}

static bool put_run(sqlite3_stmt *insert, struct job job, const struct run_result *result)
{
    sqlite3_bind_int64(insert, 1, job.cell);
    sqlite3_bind_int64(insert, 2, job.replicate);
    sqlite3_bind_text(insert, 3, result->summary, -1, SQLITE_STATIC);
    sqlite3_bind_text(insert, 4, result->failure, -1, SQLITE_STATIC);
    return execute(insert);
}

static bool put_points(sqlite3_stmt *insert, struct job job, const struct curve_point *point,
                       size_t count)
{
    for (int at = 0; count > 0; count--, point++) {
        const int64_t address[] = {job.cell, job.replicate, point->round, point->seat};
        const double figures[] = {point->regret, point->best_payoff, point->profit,
                                  point->mean_price, point->mean_squared_distance};
        for (size_t i = 0; i < COUNT_OF(address); i++)
            sqlite3_bind_int64(insert, ++at, address[i]);
        for (size_t i = 0; i < COUNT_OF(figures); i++)
            sqlite3_bind_double(insert, ++at, figures[i]);
    }
    return execute(insert);
}

static bool begin(struct store *store, struct error *error)
{
    return !sqlite3_get_autocommit(store->database) ||
           database_run(store->database, "BEGIN", error);
}

bool store_put(struct store *store, struct job job, const struct run_result *result,
               struct error *error)
{
    bool ok = begin(store, error);
    for (size_t done = 0, size = POINT_GROUP_SIZES; size-- > 0;) {
        size_t count = (size_t)1 << size;
        for (; ok && result->point_count - done >= count; done += count)
            ok = put_points(store->insert_points[size], job, result->points + done, count) ||
                 database_fail(store->database, error);
    }
    ok = ok && (put_run(store->insert_run, job, result) || database_fail(store->database, error));
    if (!ok)
        sqlite3_exec(store->database, "ROLLBACK", NULL, NULL, NULL);
    return ok;
}

bool store_commit(struct store *store, bool must_wait, struct error *error)
{
    sqlite3_busy_timeout(store->database, 0);
    for (int attempt = 1; !sqlite3_get_autocommit(store->database); attempt++) {
        if (sqlite3_exec(store->database, "COMMIT", NULL, NULL, NULL) == SQLITE_OK)
            return true;
        if (sqlite3_errcode(store->database) != SQLITE_BUSY)
            return database_fail(store->database, error);
        if (!must_wait)
            return true;
        if (attempt == ATTEMPTS_BEFORE_NOTICE)
            log_line("waiting for another program to stop reading %s/sweep.db", store->folder);
        if (attempt > ATTEMPTS_BEFORE_NOTICE && interrupt_signal())
            return fail_runtime(error,
                                "stopped before the latest runs could be saved in %s; "
                                "repeat the command to play them again",
                                store->folder);
        sqlite3_sleep(10);
    }
    return true;
}

bool store_absorb(struct store *store, const struct store *other, struct error *error)
{
    static const char COPY[] = "BEGIN; DELETE FROM runs WHERE summary IS NULL AND "
                               "(cell, replicate) IN (SELECT cell, replicate FROM other.runs);"
                               "INSERT OR IGNORE INTO runs SELECT * FROM other.runs;"
                               "INSERT OR IGNORE INTO curves SELECT * FROM other.curves";
    const char *path = sqlite3_db_filename(other->database, "main");
    if (strcmp(path, sqlite3_db_filename(store->database, "main")) == 0)
        return true;
    sqlite3_busy_timeout(store->database, SHARD_WAIT_MS); /* it may still be playing */
    return database_attach(store->database, other->database, error) &&
           database_run(store->database, COPY, error) && store_commit(store, true, error) &&
           database_run(store->database, "DETACH other", error);
}
