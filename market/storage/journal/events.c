#include "market/storage/journal/events.h"

#include <math.h>
#include <string.h>

bool events_add(void *plays, const struct event *event, struct error *error)
{
    sqlite3 *database = ((struct plays *)plays)->database;
    double seat = event->seat == THE_MARKET ? NAN : (double)event->seat;
    if (!plays_prepare_to_write(plays, error))
        return false;
    return (database_execute(database, error,
                             "INSERT INTO event_log VALUES (NULL, ?, ?, ?, ?, ?, ?)", "didttt",
                             event->time, event->round, seat, EVENT_NAMES[event->kind],
                             event->detail, event->own_settings) &&
            (event->kind != EVENT_POLICY ||
             database_execute(database, error, "UPDATE sellers SET policy = ? WHERE seat = ?", "td",
                              event->detail, seat))) ||
           plays_fail(plays, error);
}

struct event_reading {
    size_t seat_count;
    struct event_visitor visitor;
};

/* A kind that a later release wrote is passed over. */
static void take_event(void *context, sqlite3_stmt *row)
{
    const struct event_reading *reading = context;
    bool is_markets = sqlite3_column_type(row, 2) == SQLITE_NULL;
    struct event event = {.time = sqlite3_column_double(row, 0),
                          .round = sqlite3_column_int64(row, 1),
                          .seat = is_markets ? THE_MARKET : (size_t)sqlite3_column_int64(row, 2),
                          .detail = database_text(row, 4),
                          .own_settings = (const char *)sqlite3_column_text(row, 5)};
    while (event.kind < EVENT_KIND_COUNT &&
           strcmp(EVENT_NAMES[event.kind], database_text(row, 3)) != 0)
        event.kind++;
    if (event.kind < EVENT_KIND_COUNT && (is_markets || event.seat < reading->seat_count))
        reading->visitor.visit(reading->visitor.context, &event);
}

bool events_read(void *plays, struct event_visitor visitor, struct error *error)
{
    const struct plays *own = plays;
    return !own->has_events ||
           database_each(own->database,
                         "SELECT time_ns, round, seat, kind, detail, own_settings FROM event_log "
                         "ORDER BY id",
                         take_event, &(struct event_reading){own->seat_count, visitor}, error);
}

bool events_add_skip(void *plays, size_t seat, int64_t first, int64_t last, struct error *error)
{
    struct plays *own = plays;
    if (!plays_prepare_to_write(own, error) ||
        (!own->insert_skip && !database_prepare(own->database, "INSERT INTO skips VALUES (?, ?, ?)",
                                                &own->insert_skip, error)))
        return false;
    sqlite3_bind_int64(own->insert_skip, 1, (int64_t)seat);
    sqlite3_bind_int64(own->insert_skip, 2, first);
    sqlite3_bind_int64(own->insert_skip, 3, last);
    bool is_done = sqlite3_step(own->insert_skip) == SQLITE_DONE;
    return (sqlite3_reset(own->insert_skip) == SQLITE_OK && is_done) || plays_fail(own, error);
}

static void take_skip(void *context, sqlite3_stmt *row)
{
    const struct skip_visitor *visitor = context;
    visitor->visit(visitor->context, (size_t)sqlite3_column_int64(row, 0),
                   sqlite3_column_int64(row, 1), sqlite3_column_int64(row, 2));
}

bool events_read_skips(struct plays *plays, struct skip_visitor visitor, struct error *error)
{
    return !plays->has_events ||
           database_each(plays->database, "SELECT * FROM skips", take_skip, &visitor, error);
}
