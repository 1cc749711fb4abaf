#include "market/drivers/coordinator/history_page.h"

#include "common/math/vector.h"

#include <stdlib.h>

struct reading {
    const struct scenario *scenario;
    size_t seat;
    int64_t first;
    size_t wanted;
    size_t rows; /* that were found */
    double *demands;
    double *prices;
    struct signal_rows signals;
};

static void take_round(void *context, const struct round_record *record)
{
    struct reading *work = context;
    size_t n = work->scenario->seat_count;
    vector_copy(work->scenario->signals.size,
                signal_row(work->scenario, work->signals, record->round), record->signals);
    if (record->round < work->first || work->rows == work->wanted)
        return;
    vector_copy(n, work->prices + work->rows * n, record->prices);
    work->demands[work->rows++] = record->demands[work->seat];
}

static void add_signals(struct message *page, const struct reading *work, double *room)
{
    const struct scenario *scenario = work->scenario;
    const struct signals *all = &scenario->signals;
    double *own = room + work->rows * all->public_size;
    double *next = own + work->rows * all->own_count;
    for (size_t row = 0; all->count > 0 && row < work->rows; row++) {
        int64_t round = work->first + (int64_t)row;
        const double *values = signal_row(scenario, work->signals, round);
        vector_copy(all->public_size, room + row * all->public_size, values);
        signals_take_own(all, values, work->seat, own + row * all->own_count);
        disclose_context(scenario, work->seat, round + 1, work->signals,
                         next + row * scenario->shown.size);
    }
    page->public_signals =
        (struct series){room, page->prices.count / scenario->seat_count * all->public_size};
    page->own_signals = (struct series){own, work->rows * all->own_count};
    page->next_signals = (struct series){next, work->rows * scenario->shown.size};
}

/* The signals to price by rest on rounds before the page, and on the one after it. */
bool history_page_fill(struct message *page, size_t seat, const struct game *game,
                       const struct archive *archive, double *room, struct error *error)
{
    const struct scenario *scenario = game->scenario;
    size_t rows = page->history.demands.count;
    bool has_signals = scenario->shown.size > 0;
    int64_t from =
        has_signals ? later(page->round - scenario->seats[seat].price_lag, 0) : page->round;
    int64_t count = page->round + (int64_t)rows + has_signals - from;
    struct reading work = {
        scenario,
        seat,
        page->round,
        rows,
        0,
        room,
        room + rows,
        {memory_new((size_t)(count + 1) * scenario->signals.size, sizeof(double)), count + 1}};
    vector_copy(scenario->signals.size,
                signal_row(scenario, work.signals, page->round + (int64_t)rows),
                game->nature.signals);
    bool ok =
        archive->read(archive->self, from, count, (struct round_visitor){take_round, &work}, error);
    /* An archive only lacks rounds that the seller has since learnt; an empty page does as well. */
    page->history.demands = (struct series){work.demands, work.rows};
    page->prices = (struct series){work.prices, work.rows ? page->prices.count : 0};
    add_signals(page, &work, work.prices + rows * scenario->seat_count);
    free(work.signals.values);
    return ok;
}
