#include "market/drivers/simulator/backlog.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 256
};

/* A row has the prices, the demands, and the signals. */
static size_t row_length(const struct backlog *backlog)
{
    return 2 * backlog->seat_count + backlog->signal_size;
}

static double *row_at(const struct backlog *backlog, size_t row)
{
    return backlog->rows + row_length(backlog) * row;
}

/* Drops what is no longer needed, and grows only if that frees less than half. */
static void make_room(struct backlog *backlog)
{
    size_t row_bytes = row_length(backlog) * sizeof(double);
    if (backlog->oldest_needed && backlog->count > 0) {
        size_t stale = (size_t)(backlog->oldest_needed(backlog->context) - backlog->first);
        backlog->count -= stale;
        backlog->first += (int64_t)stale;
        memmove(backlog->rows, row_at(backlog, stale), backlog->count * row_bytes);
    }
    if (2 * backlog->count >= backlog->capacity) {
        backlog->capacity = backlog->capacity ? 2 * backlog->capacity : FIRST_CAPACITY;
        backlog->rows = memory_resize(backlog->rows, backlog->capacity, row_bytes);
    }
}

static bool append(void *self, const struct round_record *record, struct error *error)
{
    struct backlog *backlog = self;
    if (backlog->count == backlog->capacity)
        make_room(backlog);
    double *row = row_at(backlog, backlog->count++);
    for (size_t i = 0; i < backlog->seat_count; i++) {
        row[i] = record->prices[i];
        row[backlog->seat_count + i] = record->demands[i];
    }
    for (size_t k = 0; k < backlog->signal_size; k++)
        row[2 * backlog->seat_count + k] = record->signals[k];
    return true;
}

/* A request that was overtaken on its way can name rounds that are gone. It gets none. */
static bool read_rounds(void *self, int64_t first, int64_t count, struct round_visitor visitor,
                        struct error *error)
{
    const struct backlog *backlog = self;
    int64_t end = earlier(first + count, backlog->first + (int64_t)backlog->count);
    struct round_record record = {.signal_size = backlog->signal_size};
    for (record.round = first; first >= backlog->first && record.round < end; record.round++) {
        record.prices = row_at(backlog, (size_t)(record.round - backlog->first));
        record.demands = record.prices + backlog->seat_count;
        record.signals = record.demands + backlog->seat_count;
        visitor.visit(visitor.context, &record);
    }
    return true;
}

struct archive backlog_archive(struct backlog *backlog)
{
    return (struct archive){.append = append, .read = read_rounds, .self = backlog};
}

void backlog_free(struct backlog *backlog)
{
    free(backlog->rows);
}
