#include "common/market/seasons.h"

const struct key SEASONS_KEYS[] = {
    {KEY("length", key_count, struct seasons, length), .limits = {1, SEASON_LIMIT}},
    {KEY("rise", key_number, struct seasons, rise), .limits = {-1, 1000}, .above_low = true},
    {0},
};

/* Of the rounds before this one. */
static double summed_progress(const struct seasons *seasons, int64_t round)
{
    int64_t whole_seasons = round / seasons->length;
    double length = (double)seasons->length;
    double rest = (double)seasons_period(seasons, round);
    return ((double)whole_seasons * length * (length - 1) + rest * (rest - 1)) / 2 /
           greatest(length - 1, 1);
}

double seasons_mean_size(const struct seasons *seasons, int64_t first, int64_t last)
{
    if (!seasons_exist(seasons))
        return 1;
    return 1 + seasons->rise *
                   (summed_progress(seasons, last + 1) - summed_progress(seasons, first)) /
                   (double)(last + 1 - first);
}

void seasons_declare(const struct seasons *seasons, const double *full, struct signals *signals,
                     struct arena *arena)
{
    struct signal signal = {
        .timing = SIGNAL_AFTER_SALES, .is_by_seat = true, .reset_every = seasons->length};
    struct signal stock = signal;
    stock.name = SIGNAL_STOCK;
    stock.visibility = SIGNAL_OWN;
    stock.start = full;
    signals_add(signals, stock, arena);
    signal.name = SIGNAL_SOLD_OUT;
    signals_add(signals, signal, arena);
}

struct stock_view stock_view_of(const struct signals *shown, const double *values)
{
    const struct signal *stock = signals_find(shown, SIGNAL_STOCK);
    const struct signal *sold_out = stock ? signals_find(shown, SIGNAL_SOLD_OUT) : NULL;
    if (!sold_out || !sold_out->is_by_seat || !values)
        return (struct stock_view){0};
    return (struct stock_view){true, greatest(values[stock->offset], 0), values + sold_out->offset};
}
