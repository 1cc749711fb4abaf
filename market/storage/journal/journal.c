#include "market/storage/journal/journal.h"

#include "common/program/file.h"
#include "common/program/log.h"
#include "common/program/shell.h"
#include "common/wire/message.h"
#include "market/core/measure/equilibrium.h"
#include "market/core/scenario/external_policies.h"

#include <math.h>
#include <string.h>

extern const char EMBEDDED_JOURNAL_SCHEMA[];
extern const char EMBEDDED_EVENTS_SCHEMA[];
extern const char EMBEDDED_SEASONS_SCHEMA[];

/* "Bert". A change that an earlier release would misread raises the version. */
static const struct database_kind JOURNAL = {0x42657274, 1, EMBEDDED_JOURNAL_SCHEMA};

static const char *path_of(struct journal *journal)
{
    return arena_format(&journal->arena, "%s/run.db", journal->folder);
}

static bool read_heading(struct journal *journal, struct error *error)
{
    sqlite3_stmt *row = NULL;
    bool ok =
        database_prepare(journal->database,
                         "SELECT name, command, scenario, scenario_path, id, finished FROM run",
                         &row, error) &&
        (sqlite3_step(row) == SQLITE_ROW || database_fail(journal->database, error));
    const char **fields[] = {&journal->title, &journal->command, &journal->scenario,
                             &journal->scenario_path, &journal->id};
    for (int i = 0; ok && i < (int)COUNT_OF(fields); i++)
        *fields[i] = arena_format(&journal->arena, "%s", database_text(row, i));
    journal->is_finished = ok && sqlite3_column_int(row, 5);
    sqlite3_finalize(row);
    return ok;
}

static void take_policy(void *context, sqlite3_stmt *row)
{
    struct journal *journal = context;
    size_t seat = (size_t)sqlite3_column_int64(row, 0);
    if (seat < journal->plays.seat_count)
        journal->policies[seat] = arena_format(&journal->arena, "%s", database_text(row, 1));
}

static bool open_rounds(struct journal *journal, const struct scenario *scenario,
                        bool commits_every_round, struct error *error)
{
    journal->policies = arena_new(&journal->arena, scenario->seat_count, sizeof(char *));
    for (size_t i = 0; i < scenario->seat_count; i++)
        journal->policies[i] = UNKNOWN_POLICY;
    return plays_open(&journal->plays, journal->database, scenario, commits_every_round,
                      &journal->arena, error) &&
           database_each(journal->database, "SELECT seat, policy FROM sellers", take_policy,
                         journal, error);
}

static bool read_scenario(struct journal *journal, struct scenario *scenario, struct error *error)
{
    if (!scenario_read_text(scenario, journal->scenario, path_of(journal), (struct overrides){0},
                            error))
        return false;
    scenario->title = arena_format(&scenario->arena, "%s", journal->title);
    return true;
}

/* A run that gave way to this one may have left columns, which do no harm. */
static bool write_signals(sqlite3 *database, const struct signals *signals, struct arena *arena,
                          struct error *error)
{
    const char *view = "CREATE VIEW signals AS SELECT plays.id / run.seller_count AS round, "
                       "sellers.name AS seller";
    int64_t columns = 0;
    bool ok =
        database_run(database, "DROP VIEW IF EXISTS seasons; DROP VIEW IF EXISTS signals", error) &&
        database_number(
            database, "SELECT count(*) FROM pragma_table_info('plays') WHERE name GLOB 'signal_*'",
            &columns, error);
    for (size_t k = 0; ok && k < signals->count; k++) {
        view = arena_format(arena, "%s, signal_%zu AS \"%s\"", view, k + 1, signals->items[k].name);
        ok = (int64_t)k < columns ||
             database_run(
                 database,
                 arena_format(arena, "ALTER TABLE plays ADD COLUMN signal_%zu REAL", k + 1), error);
    }
    view = arena_format(arena,
                        "%s FROM run CROSS JOIN plays CROSS JOIN sellers WHERE sellers.seat = "
                        "plays.id %% run.seller_count",
                        view);
    return ok && (signals->count == 0 || database_run(database, view, error));
}

static bool write_seasons(sqlite3 *database, const struct scenario *scenario, struct error *error)
{
    bool ok = database_run(database, "DROP TABLE IF EXISTS stock", error);
    if (!ok || !seasons_exist(&scenario->seasons))
        return ok;
    ok = database_run(database, EMBEDDED_SEASONS_SCHEMA, error);
    for (size_t i = 0; ok && i < scenario->seat_count; i++)
        ok =
            database_execute(database, error, "INSERT INTO stock VALUES (?, ?, ?)", "iid",
                             (int64_t)i, scenario->seasons.length, scenario->seats[i].config.stock);
    return ok;
}

static bool write_heading(struct journal *journal, const struct journal_plan *plan,
                          const struct scenario *scenario, struct error *error)
{
    struct arena *arena = &journal->arena;
    sqlite3 *database = journal->database;
    const double *nash = equilibrium_at_start(scenario, arena);
    bool ok = database_run(
                  database,
                  "DELETE FROM run; DELETE FROM sellers; DELETE FROM event_log; DELETE FROM skips",
                  error) &&
              database_execute(
                  database, error,
                  "INSERT INTO run VALUES (?, ?, ?, ?, 0, ?, ?, ?, ?, ?, datetime('now'))",
                  "tiitttttt", scenario->title, scenario->rounds, (int64_t)scenario->seat_count,
                  seed_format(scenario->seed).text, scenario_write_text(scenario, arena),
                  file_real_path(arena, scenario->path), plan->id, plan->command, BERTRAND_VERSION);
    for (size_t i = 0; ok && i < scenario->seat_count; i++) {
        const struct seat *seat = &scenario->seats[i];
        ok = database_execute(database, error, "INSERT INTO sellers VALUES (?, ?, ?, ?, ?)",
                              "ittdd", (int64_t)i, seat->config.name,
                              plan->awaits_policies ? UNKNOWN_POLICY : seat_policy_name(seat),
                              seat->config.cost, nash ? nash[i] : NAN);
    }
    return ok && write_signals(database, &scenario->signals, arena, error) &&
           write_seasons(database, scenario, error);
}

static bool refuse_other_run(struct journal *journal, const struct journal_plan *plan,
                             struct difference difference, struct error *error)
{
    const char *folder = shell_quote(&journal->arena, journal->folder);
    const char *own_command =
        *journal->id ? journal->command
                     : arena_format(&journal->arena, "market run --resume --out %s", folder);
    if (strcmp(journal->id, plan->id) != 0)
        return fail_input(
            error,
            "%s holds another run, unfinished%s; choose another --out, or resume that "
            "one with: %s",
            journal->folder, *journal->id && *plan->id ? ", from other files than these" : "",
            own_command);
    return fail_input(error,
                      "%s holds another run, unfinished: it has %s for %s, where this one has %s. "
                      "Choose another --out, or %s%s",
                      journal->folder, difference.left, difference.path, difference.right,
                      plan->resume_command ? "resume that one as it was with: " : "undo the change",
                      plan->resume_command ? plan->resume_command : "");
}

/* Both scenarios are written out by this release, so a change of defaults or layout since the
 * journal was made does not come between them. */
static bool check_same_run(struct journal *journal, const struct journal_plan *plan,
                           struct scenario *scenario, struct error *error)
{
    if (journal->is_finished)
        return fail_input(
            error, "%s holds a finished run, which is never overwritten; choose another --out",
            journal->folder);
    struct scenario stored;
    bool ok = read_scenario(journal, &stored, error);
    if (ok) {
        if (scenario->seed_was_drawn)
            scenario->seed = stored.seed;
        struct difference difference = scenario_difference(&stored, scenario, &stored.arena);
        const char *changed = external_policies_changed(&stored, scenario, &stored.arena);
        if (changed)
            ok = fail_input(error,
                            "%s has changed since the run in %s began; put the old file "
                            "back, or choose another --out",
                            changed, journal->folder);
        else if (difference.path || strcmp(journal->id, plan->id) != 0)
            ok = refuse_other_run(journal, plan, difference, error);
    }
    scenario_free(&stored);
    return ok;
}

bool journal_open_to_play(struct journal *journal, const struct journal_plan *plan,
                          struct scenario *scenario, struct error *error)
{
    *journal = (struct journal){.folder = plan->folder};
    bool is_empty = false;
    bool has_events = false;
    int64_t has_rounds = 0;
    if (file_exists(arena_format(&journal->arena, "%s/sweep.db", plan->folder)))
        return fail_input(error, "%s holds a sweep; choose another --out", plan->folder);
    if (!claim_take(&journal->claim, plan->folder, path_of(journal), error) ||
        !database_open_to_write(&journal->database, path_of(journal),
                                plan->commits_every_round ? SMALL_PAGES : LARGE_PAGES, error) ||
        !database_check_kind(journal->database, &JOURNAL, &is_empty, error) ||
        !database_run(journal->database, "BEGIN", error) ||
        (is_empty && !database_create(journal->database, &JOURNAL, error)) ||
        !database_has_table(journal->database, "event_log", &has_events, error) ||
        (!has_events && !database_run(journal->database, EMBEDDED_EVENTS_SCHEMA, error)) ||
        !database_number(journal->database, "SELECT EXISTS (SELECT * FROM plays)", &has_rounds,
                         error))
        return false;
    /* A run that never got to its first round has nothing to lose, and gives way to any other. */
    journal->is_playing = (has_rounds || write_heading(journal, plan, scenario, error)) &&
                          read_heading(journal, error) &&
                          (!has_rounds || check_same_run(journal, plan, scenario, error)) &&
                          database_run(journal->database, "COMMIT", error) &&
                          database_enter_wal(journal->database, error);
    return journal->is_playing && open_rounds(journal, scenario, plan->commits_every_round, error);
}

bool journal_open_to_read(struct journal *journal, const char *path, struct scenario *scenario,
                          struct error *error)
{
    *journal = (struct journal){.folder = path};
    *scenario = (struct scenario){0};
    if (!file_exists(path_of(journal)) && strcmp(basename(path), "run.db") == 0)
        journal->folder = file_folder_of(&journal->arena, path);
    if (!file_exists(path_of(journal)))
        return fail_input(error, "%s holds no run: there is no %s", journal->folder,
                          path_of(journal));
    bool is_empty = false;
    if (!database_open_to_read(&journal->database, path_of(journal), error) ||
        !database_check_kind(journal->database, &JOURNAL, &is_empty, error))
        return false;
    if (is_empty)
        return fail_input(error, "%s holds no run: the journal is empty", journal->folder);
    return read_heading(journal, error) && read_scenario(journal, scenario, error) &&
           open_rounds(journal, scenario, false, error);
}

bool journal_read(struct journal *journal, struct round_visitor rounds, struct event_visitor events,
                  struct error *error)
{
    struct archive archive = plays_archive(&journal->plays);
    return archive.read(archive.self, 0, ROUND_LIMIT + 1, rounds, error) &&
           archive.read_events(archive.self, events, error);
}

bool journal_mark_finished(struct journal *journal, struct error *error)
{
    journal->is_finished = database_run(journal->database, "UPDATE run SET finished = 1", error);
    return journal->is_finished;
}

static bool has_finished_meanwhile(const struct journal *journal)
{
    int64_t is_finished = 0;
    struct error ignored;
    return journal->id && !journal->is_finished && !journal->claim.is_held &&
           database_number(journal->database, "SELECT finished FROM run", &is_finished, &ignored) &&
           is_finished;
}

/* A reader that was there when the run finished kept the file in WAL mode, so it does the rest. */
static void leave_wal(struct journal *journal)
{
    if (has_finished_meanwhile(journal)) {
        sqlite3_exec(journal->database, "PRAGMA query_only = OFF", NULL, NULL, NULL);
        database_leave_wal(journal->database);
    } else if (journal->is_playing && !database_leave_wal(journal->database) &&
               journal->is_finished) {
        log_line("note: another program has %s open, so it stays in WAL mode; before it goes to a "
                 "read-only folder, run PRAGMA journal_mode = DELETE on it",
                 path_of(journal));
    }
}

void journal_close(struct journal *journal)
{
    plays_close(&journal->plays);
    leave_wal(journal);
    sqlite3_close_v2(journal->database);
    claim_release(&journal->claim);
    arena_free(&journal->arena);
}
