#include "market/storage/journal/plays.h"

#include "market/core/nature/nature.h"
#include "market/storage/journal/events.h"

enum {
    COLUMNS = 12,
    GROUP_LIMIT = 64,
    VARIABLE_LIMIT = 999, /* in a statement, for an SQLite before 3.32 */
    READ_ROWS = 4096,
    MISSED = 1,
    REJECTED = 2,
    FORCED = 4,
    LAST = 8,
    SOLD_OUT = 16
};

struct play_row {
    int64_t id;
    int64_t round;
    double price;
    double demand;
    double regret;
    double best_response;
    double best_payoff;
    struct price_status status;
    double time;
    bool is_last;
    double *signals; /* the seat's value of each */
};

static bool prepare_insert(const struct plays *plays, size_t rows, sqlite3_stmt **statement,
                           struct arena *arena, struct error *error)
{
    /* OR FAIL spares SQLite a statement journal; a failure rolls the transaction back anyway. */
    const char *head =
        "INSERT OR FAIL INTO plays (id, price, demand, regret, best_response, best_payoff, "
        "flags, information_age, response_ns, time_ns, round_trip_ns, rounds_late";
    for (size_t k = 0; k < plays->signal_columns; k++)
        head = arena_format(arena, "%s, signal_%zu", head, k + 1);
    return database_prepare_insert(plays->database, arena_format(arena, "%s)", head),
                                   COLUMNS + plays->signal_columns, rows, statement, error);
}

static struct play_row *new_rows(size_t count, size_t signal_count, struct arena *arena)
{
    struct play_row *rows = arena_new(arena, count, sizeof *rows);
    double *signals = arena_doubles(arena, count * signal_count);
    for (size_t i = 0; i < count; i++)
        rows[i].signals = signals + i * signal_count;
    return rows;
}

/* A statement that holds exactly one round can be a transaction by itself. */
static bool group_stands_alone(const struct plays *plays)
{
    return plays->commits_every_round && plays->group_size == plays->seat_count;
}

bool plays_open(struct plays *plays, sqlite3 *database, const struct scenario *scenario,
                bool commits_every_round, struct arena *arena, struct error *error)
{
    size_t n = scenario->seat_count;
    const struct signals *signals = &scenario->signals;
    *plays = (struct plays){.database = database,
                            .scenario = scenario,
                            .seat_count = n,
                            .commits_every_round = commits_every_round,
                            .waiting = new_rows(GROUP_LIMIT, signals->count, arena),
                            .fetched = new_rows(READ_ROWS, signals->count, arena),
                            .record = round_record_new(arena, n, signals->size, 1)};
    if (!database_has_table(database, "event_log", &plays->has_events, error) ||
        !database_prepare(database, "SELECT * FROM plays WHERE id >= ? AND id < ? ORDER BY id",
                          &plays->select, error))
        return false;
    if ((size_t)sqlite3_column_count(plays->select) >= COLUMNS + signals->count)
        plays->signal_columns = signals->count;
    size_t most =
        (size_t)earlier(GROUP_LIMIT, (int64_t)(VARIABLE_LIMIT / (COLUMNS + plays->signal_columns)));
    plays->group_size = commits_every_round && n < most ? n : most;
    /* A journal of an earlier release that is only read lacks two columns, and is not written. */
    return (!plays->has_events ||
            (prepare_insert(plays, plays->group_size, &plays->insert_group, arena, error) &&
             prepare_insert(plays, 1, &plays->insert_one, arena, error))) &&
           (!group_stands_alone(plays) ||
            read_transaction_open(&plays->transaction, database, error));
}

void plays_close(struct plays *plays)
{
    sqlite3_finalize(plays->insert_group);
    sqlite3_finalize(plays->insert_one);
    sqlite3_finalize(plays->select);
    sqlite3_finalize(plays->insert_skip);
    read_transaction_close(&plays->transaction);
}

bool plays_fail(struct plays *plays, struct error *error)
{
    database_fail(plays->database, error);
    error->kind = ERROR_RUNTIME;
    error_prefix(error, "cannot write the journal: ");
    sqlite3_exec(plays->database, "ROLLBACK", NULL, NULL, NULL);
    plays->waiting_count = 0;
    return false;
}

static bool insert(const struct plays *plays, sqlite3_stmt *statement, const struct play_row *rows,
                   size_t count)
{
    const struct signals *signals = &plays->scenario->signals;
    const struct signal *flagged = signals_find(signals, SIGNAL_SOLD_OUT);
    for (int at = 0; count > 0; count--, rows++, at += COLUMNS + (int)plays->signal_columns) {
        const struct price_status *status = &rows->status;
        sqlite3_bind_int64(statement, at + 1, rows->id);
        sqlite3_bind_double(statement, at + 2, rows->price);
        sqlite3_bind_double(statement, at + 3, rows->demand);
        sqlite3_bind_double(statement, at + 4, rows->regret);
        sqlite3_bind_double(statement, at + 5, rows->best_response);
        sqlite3_bind_double(statement, at + 6, rows->best_payoff);
        sqlite3_bind_int64(statement, at + 7,
                           status->missed * MISSED + status->rejected * REJECTED +
                               status->forced * FORCED + (int64_t)rows->is_last * LAST +
                               (int64_t)(flagged && rows->signals[flagged - signals->items] != 0) *
                                   SOLD_OUT);
        sqlite3_bind_int64(statement, at + 8, status->information_age);
        sqlite3_bind_int64(statement, at + 9, status->response);
        sqlite3_bind_double(statement, at + 10, rows->time); /* stored as an integer if it fits */
        sqlite3_bind_int64(statement, at + 11, status->round_trip);
        sqlite3_bind_int64(statement, at + 12,
                           status->answered < 0 ? -1 : rows->round - status->answered);
        for (size_t k = 0; k < plays->signal_columns; k++)
            sqlite3_bind_double(statement, at + COLUMNS + 1 + (int)k, rows->signals[k]);
    }
    bool done = sqlite3_step(statement) == SQLITE_DONE;
    return sqlite3_reset(statement) == SQLITE_OK && done;
}

static bool commit_group(struct plays *plays)
{
    read_transaction_extend(&plays->transaction, plays->group_size);
    if (insert(plays, plays->insert_group, plays->waiting, plays->group_size))
        return true;
    return sqlite3_errcode(plays->database) == SQLITE_BUSY &&
           read_transaction_end(&plays->transaction) &&
           insert(plays, plays->insert_group, plays->waiting, plays->group_size);
}

static bool begin(struct plays *plays, struct error *error)
{
    return !sqlite3_get_autocommit(plays->database) ||
           sqlite3_exec(plays->database, "BEGIN", NULL, NULL, NULL) == SQLITE_OK ||
           plays_fail(plays, error);
}

static bool insert_waiting(struct plays *plays, struct error *error)
{
    size_t count = plays->waiting_count;
    plays->waiting_count = 0;
    if (count == 0)
        return true;
    if (group_stands_alone(plays))
        return commit_group(plays) || plays_fail(plays, error);
    if (!begin(plays, error))
        return false;
    if (count == plays->group_size)
        return insert(plays, plays->insert_group, plays->waiting, count) ||
               plays_fail(plays, error);
    for (size_t i = 0; i < count; i++) {
        if (!insert(plays, plays->insert_one, &plays->waiting[i], 1))
            return plays_fail(plays, error);
    }
    return true;
}

static bool commit(struct plays *plays, struct error *error)
{
    if (!insert_waiting(plays, error))
        return false;
    return sqlite3_get_autocommit(plays->database) ||
           sqlite3_exec(plays->database, "COMMIT", NULL, NULL, NULL) == SQLITE_OK ||
           plays_fail(plays, error);
}

bool plays_commit(struct plays *plays, struct error *error)
{
    read_transaction_end(&plays->transaction);
    return commit(plays, error);
}

static bool append(void *self, const struct round_record *record, struct error *error)
{
    struct plays *plays = self;
    const struct signals *signals = &plays->scenario->signals;
    int64_t id = record->round * (int64_t)plays->seat_count;
    for (size_t i = 0; i < plays->seat_count; i++) {
        struct play_row *row = &plays->waiting[plays->waiting_count++];
        for (size_t k = 0; k < signals->count; k++)
            row->signals[k] = record->signals[signal_place(&signals->items[k], i)];
        *row = (struct play_row){id++,
                                 record->round,
                                 record->prices[i],
                                 record->demands[i],
                                 record->regrets[i],
                                 record->best_responses[i],
                                 record->best_payoffs[i],
                                 record->statuses[i],
                                 record->time,
                                 record->is_last,
                                 row->signals};
        if (plays->waiting_count == plays->group_size && !insert_waiting(plays, error))
            return false;
    }
    return !plays->commits_every_round || commit(plays, error);
}

static struct play_row take_row(const struct plays *plays, double *signals)
{
    sqlite3_stmt *row = plays->select;
    for (size_t k = 0; k < plays->signal_columns; k++)
        signals[k] = database_figure(row, COLUMNS + (int)k);
    int flags = sqlite3_column_int(row, 6);
    int64_t id = sqlite3_column_int64(row, 0);
    int64_t round = id / (int64_t)plays->seat_count;
    bool is_timed =
        sqlite3_column_count(row) >= COLUMNS && sqlite3_column_type(row, 11) != SQLITE_NULL;
    int64_t late = is_timed ? sqlite3_column_int64(row, 11) : 0;
    return (struct play_row){.id = id,
                             .round = round,
                             .price = sqlite3_column_double(row, 1),
                             .time = sqlite3_column_double(row, 9),
                             .is_last = flags & LAST,
                             .signals = signals,
                             .demand = sqlite3_column_double(row, 2),
                             .regret = sqlite3_column_double(row, 3),
                             .best_response = database_figure(row, 4),
                             .best_payoff = sqlite3_column_double(row, 5),
                             .status = {.missed = flags & MISSED,
                                        .forced = flags & FORCED,
                                        .rejected = flags & REJECTED,
                                        .information_age = sqlite3_column_int64(row, 7),
                                        .response = sqlite3_column_int64(row, 8),
                                        .round_trip = is_timed ? sqlite3_column_int64(row, 10) : -1,
                                        .answered = !is_timed                  ? NOT_RECORDED
                                                    : late < 0 || late > round ? NO_ANSWER
                                                                               : round - late}};
}

static bool fetch(struct plays *plays, int64_t id, int64_t end, size_t *count, struct error *error)
{
    sqlite3_bind_int64(plays->select, 1, id);
    sqlite3_bind_int64(plays->select, 2, end);
    int status = SQLITE_DONE;
    for (*count = 0; *count < READ_ROWS && (status = sqlite3_step(plays->select)) == SQLITE_ROW;
         ++*count)
        plays->fetched[*count] = take_row(plays, plays->fetched[*count].signals);
    bool ok =
        status == SQLITE_DONE || status == SQLITE_ROW || database_fail(plays->database, error);
    sqlite3_reset(plays->select);
    return ok;
}

static void visit_row(struct plays *plays, const struct play_row *row, struct round_visitor visitor)
{
    struct round_record *record = &plays->record;
    size_t seat = (size_t)row->id % plays->seat_count;
    record->prices[seat] = row->price;
    record->demands[seat] = row->demand;
    record->regrets[seat] = row->regret;
    record->best_responses[seat] = row->best_response;
    record->best_payoffs[seat] = row->best_payoff;
    record->statuses[seat] = row->status;
    for (size_t k = 0; k < plays->signal_columns; k++)
        record->signals[signal_place(&plays->scenario->signals.items[k], seat)] = row->signals[k];
    if (seat + 1 < plays->seat_count)
        return;
    record->round = row->round;
    record->time = row->time;
    record->is_last = row->is_last;
    visitor.visit(visitor.context, record);
}

static bool fail_for_gap(const struct plays *plays, int64_t id, struct error *error)
{
    return fail_input(error, "%s: rows of round %lld have been removed",
                      sqlite3_db_filename(plays->database, "main"),
                      (long long)id / (long long)plays->seat_count);
}

/* No transaction is open while a visitor runs. One that stalls, as an export into a full pipe does,
 * would stop a live run's checkpoints. The rounds are those that were there at the start. */
static bool read_rounds(void *self, int64_t first, int64_t count, struct round_visitor visitor,
                        struct error *error)
{
    struct plays *plays = self;
    int64_t n = (int64_t)plays->seat_count;
    int64_t end = 0;
    if (!insert_waiting(plays, error) ||
        !database_number(plays->database, "SELECT max(id) + 1 FROM plays", &end, error))
        return false;
    end = earlier(end, (first + count) * n);
    int64_t id = first * n;
    while (id < end) {
        size_t fetched = 0;
        if (!fetch(plays, id, end, &fetched, error))
            return false;
        size_t visited = 0;
        for (; visited < fetched && plays->fetched[visited].id == id; visited++, id++)
            visit_row(plays, &plays->fetched[visited], visitor);
        if (visited == 0)
            return fail_for_gap(plays, id, error);
    }
    return id % n == 0 || fail_for_gap(plays, id, error);
}

struct recount {
    struct nature nature;
    int64_t first;
    struct round_visitor visitor;
};

static void recount_round(void *context, const struct round_record *stored)
{
    struct recount *work = context;
    struct round_record record = *stored;
    nature_open(&work->nature, record.round);
    if (work->nature.surplus)
        *work->nature.surplus = nature_surplus(&work->nature, record.prices);
    nature_advance(&work->nature, &record);
    record.signals = work->nature.signals;
    if (record.round >= work->first)
        work->visitor.visit(work->visitor.context, &record);
}

/* An earlier release stored no signals. Its only ones follow from the prices, and a season's rounds
 * so far. */
static bool read_with_signals(void *self, int64_t first, int64_t count,
                              struct round_visitor visitor, struct error *error)
{
    const struct plays *plays = self;
    const struct scenario *scenario = plays->scenario;
    if (plays->signal_columns == scenario->signals.count)
        return read_rounds(self, first, count, visitor, error);
    struct arena arena = {0};
    struct recount work = {.first = first, .visitor = visitor};
    nature_init(&work.nature, scenario, scenario->seed, &arena);
    int64_t before = first % later(scenario->seasons.length, 1);
    bool ok = read_rounds(self, first - before, count + before,
                          (struct round_visitor){recount_round, &work}, error);
    arena_free(&arena);
    return ok;
}

/* What is written beside the rounds is committed as they are: at once, or with the next of them. */
bool plays_prepare_to_write(struct plays *plays, struct error *error)
{
    read_transaction_end(&plays->transaction);
    return plays->commits_every_round || begin(plays, error);
}

struct archive plays_archive(struct plays *plays)
{
    return (struct archive){append,     read_with_signals, plays,
                            events_add, events_read,       events_add_skip};
}
