/* A journal that commits every round, beside a user's own connection to it. */
#include "tests/unit/support.h"

#include "market/storage/journal/plays.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

extern const char EMBEDDED_JOURNAL_SCHEMA[];
extern const char EMBEDDED_EVENTS_SCHEMA[];

enum {
    SEATS = 3
};

struct fixture {
    struct arena arena;
    char *folder;
    const char *path;
    sqlite3 *market;
    sqlite3 *user;
    struct plays plays;
    struct error error;
};

static int set_up(void **state)
{
    struct fixture *f = memory_new(1, sizeof *f);
    *state = f;
    f->folder = mkdtemp(arena_format(&f->arena, "%s", "plays-XXXXXX"));
    assert_non_null(f->folder);
    f->path = arena_format(&f->arena, "%s/run.db", f->folder);
    assert_true(database_open_to_write(&f->market, f->path, SMALL_PAGES, &f->error));
    assert_true(database_run(f->market, EMBEDDED_JOURNAL_SCHEMA, &f->error));
    assert_true(database_run(f->market, EMBEDDED_EVENTS_SCHEMA, &f->error));
    assert_true(database_enter_wal(f->market, &f->error));
    static const struct scenario SCENARIO = {.seat_count = SEATS};
    assert_true(plays_open(&f->plays, f->market, &SCENARIO, true, &f->arena, &f->error));
    assert_true(database_open_to_write(&f->user, f->path, SMALL_PAGES, &f->error));
    return 0;
}

/* The folder is only empty if SQLite was left free to tidy its side files away. */
static int tear_down(void **state)
{
    struct fixture *f = *state;
    plays_close(&f->plays);
    int status =
        sqlite3_close(f->user) || sqlite3_close(f->market) || unlink(f->path) || rmdir(f->folder);
    arena_free(&f->arena);
    free(f);
    return status;
}

static void play_and_see(struct fixture *f, int64_t round)
{
    struct round_record record = round_record_new(&f->arena, SEATS, 0, 1);
    record.round = round;
    record.prices[0] = 1.5;
    record.demands[0] = 0.25;
    assert_true(plays_archive(&f->plays).append(&f->plays, &record, &f->error));
    int64_t rows = 0;
    assert_true(database_number(f->user, "SELECT max(id) + 1 FROM plays", &rows, &f->error));
    assert_int_equal(rows, (round + 1) * SEATS);
}

static void each_round_is_seen_at_once_and_the_log_stays_short(void **state)
{
    struct fixture *f = *state;
    /* Each commit adds at least a page to the log, so without checkpoints it would pass 10 MB. */
    for (int64_t round = 0; round < 20000; round++)
        play_and_see(f, round);
    struct stat log;
    assert_int_equal(stat(arena_format(&f->arena, "%s-wal", f->path), &log), 0);
    assert_in_range(log.st_size, 1, 6000000);
}

static void a_user_may_write_between_rounds(void **state)
{
    struct fixture *f = *state;
    assert_true(database_run(f->user, "CREATE TABLE notes (round)", &f->error));
    for (int64_t round = 0; round < 100; round++) {
        play_and_see(f, round);
        if (round % 7 == 3)
            assert_true(
                database_execute(f->user, &f->error, "INSERT INTO notes VALUES (?)", "i", round));
        if (round == 50)
            assert_true(database_run(f->user, "CREATE INDEX by_price ON plays (price)", &f->error));
    }
}

RUN_TESTS(cmocka_unit_test_setup_teardown(each_round_is_seen_at_once_and_the_log_stays_short,
                                          set_up, tear_down),
          cmocka_unit_test_setup_teardown(a_user_may_write_between_rounds, set_up, tear_down))
