#include "market/pages/report/series.h"

#include "common/math/vector.h"

enum {
    MOST_BUCKETS = 800,
    MOST_SPANS = 100,
    RECENT_ROUNDS = 64,
    PATH_POINTS = 700
};

struct extreme {
    int64_t round;
    double price;
};

/* One seller's part of a bucket. */
struct share {
    struct extreme lowest;
    struct extreme highest;
    double nash;   /* in the bucket's last round */
    double prices; /* their sum */
    double revenue;
    double profit;
    double cheapest;
    int64_t missed;
    double round_trips; /* their sum, in nanoseconds */
    int64_t timed;      /* and their number */
};

struct series_store {
    size_t seat_count;
    int64_t rounds; /* seen */
    int shift;      /* a bucket has 2^shift rounds */
    size_t capacity;
    struct share *shares; /* by bucket, then seat */
    double *cheapest;     /* by seat, the total so far */
    double *recent;       /* a ring of price vectors */
    /* For two sellers: [round, price, price] for pairs of rounds in a row, ever further apart. */
    double (*path)[3];
    size_t path_count;
    int64_t path_next;
};

struct series_store *series_new(const struct scenario *scenario, struct arena *arena)
{
    size_t n = scenario->seat_count;
    struct series_store *series = arena_new(arena, 1, sizeof *series);
    series->seat_count = n;
    series->capacity = n <= 16 ? MOST_BUCKETS : n <= 128 ? MOST_BUCKETS / 4 : MOST_BUCKETS / 20;
    series->shares = arena_new(arena, series->capacity * n, sizeof *series->shares);
    series->cheapest = arena_doubles(arena, n);
    series->recent = arena_doubles(arena, RECENT_ROUNDS * n);
    series->path = n == 2 ? arena_new(arena, PATH_POINTS, sizeof *series->path) : NULL;
    return series;
}

/* `next` is the later of the two. */
static void absorb(struct share *share, const struct share *next)
{
    if (next->lowest.price < share->lowest.price)
        share->lowest = next->lowest;
    if (next->highest.price > share->highest.price)
        share->highest = next->highest;
    share->nash = next->nash;
    share->prices += next->prices;
    share->revenue += next->revenue;
    share->profit += next->profit;
    share->cheapest += next->cheapest;
    share->missed += next->missed;
    share->round_trips += next->round_trips;
    share->timed += next->timed;
}

static void widen(struct series_store *series)
{
    size_t n = series->seat_count;
    for (size_t bucket = 0; bucket < series->capacity / 2; bucket++) {
        for (size_t i = 0; i < n; i++) {
            struct share merged = series->shares[2 * bucket * n + i];
            absorb(&merged, &series->shares[(2 * bucket + 1) * n + i]);
            series->shares[bucket * n + i] = merged;
        }
    }
    series->shift++;
}

static void extend_path(struct series_store *series, const struct round_record *record)
{
    if (!series->path || record->round < series->path_next || series->path_count == PATH_POINTS)
        return;
    double *point = series->path[series->path_count++];
    point[0] = (double)record->round;
    vector_copy(2, point + 1, record->prices);
    series->path_next = record->round + 1 + (series->path_count % 2 ? 0 : record->round / 16);
}

void series_add(struct series_store *series, const struct tally *tally,
                const struct round_record *record)
{
    size_t n = series->seat_count;
    int64_t round = record->round;
    if ((size_t)(round >> series->shift) == series->capacity)
        widen(series);
    struct share *shares = series->shares + (size_t)(round >> series->shift) * n;
    bool starts_bucket = (round & ((INT64_C(1) << series->shift) - 1)) == 0;
    double *recent = series->recent + (size_t)(round % RECENT_ROUNDS) * n;
    for (size_t i = 0; i < n; i++) {
        double price = record->prices[i];
        double demand = record->demands[i];
        double cheapest = tally_total(tally, &tally->now, TOTAL_CHEAPEST, i, 0);
        struct share one = {.lowest = {round, price},
                            .highest = {round, price},
                            .nash = tally->nash ? tally->nash[i] : NAN,
                            .prices = price,
                            .revenue = price * demand,
                            .profit = (price - tally->scenario->seats[i].config.cost) * demand,
                            .cheapest = cheapest - series->cheapest[i],
                            .missed = record->statuses[i].missed,
                            .round_trips = (double)later(record->statuses[i].round_trip, 0),
                            .timed = record->statuses[i].round_trip >= 0};
        if (starts_bucket)
            shares[i] = one;
        else
            absorb(&shares[i], &one);
        recent[i] = price;
        series->cheapest[i] = cheapest;
    }
    extend_path(series, record);
    series->rounds = round + 1;
}

static size_t bucket_count(const struct series_store *series)
{
    return series->rounds ? (size_t)((series->rounds - 1) >> series->shift) + 1 : 0;
}

static int64_t end_of_bucket(const struct series_store *series, size_t bucket)
{
    return earlier((int64_t)(bucket + 1) << series->shift, series->rounds);
}

static void append_point(json_t *list, int64_t round, double value)
{
    json_array_append_new(list, json_pack("[I, o]", (json_int_t)round, json_figure(value)));
}

static void put_prices(json_t *seller, const struct series_store *series, size_t seat)
{
    json_t *lowest = json_array();
    json_t *highest = json_array();
    json_t *nash = json_array();
    size_t n = series->seat_count;
    size_t count = bucket_count(series);
    for (size_t bucket = 0; bucket < count; bucket++) {
        const struct share *share = &series->shares[bucket * n + seat];
        append_point(lowest, share->lowest.round, share->lowest.price);
        append_point(highest, share->highest.round, share->highest.price);
        bool is_inner = bucket > 0 && bucket + 1 < count;
        if (isnan(share->nash) ||
            (is_inner && (share - n)->nash == share->nash && (share + n)->nash == share->nash))
            continue;
        append_point(nash, bucket ? end_of_bucket(series, bucket) - 1 : 0, share->nash);
    }
    json_object_set_new(seller, "lowest", lowest);
    json_object_set_new(seller, "highest", highest);
    json_object_set_new(seller, "nash", nash);
}

/* Averages are noisy over single buckets, so they are taken over spans of several. */
static size_t buckets_a_span(const struct series_store *series)
{
    return bucket_count(series) / MOST_SPANS + 1;
}

static void put_averages(json_t *seller, const struct series_store *series, size_t seat)
{
    json_t *price = json_array();
    json_t *revenue = json_array();
    json_t *profit = json_array();
    json_t *cheapest = json_array();
    json_t *missed = json_array();
    json_t *round_trip = json_array();
    size_t count = bucket_count(series);
    for (size_t first = 0; first < count; first += buckets_a_span(series)) {
        struct share sum = {0};
        size_t bucket = first;
        for (; bucket < count && bucket < first + buckets_a_span(series); bucket++)
            absorb(&sum, &series->shares[bucket * series->seat_count + seat]);
        int64_t end = end_of_bucket(series, bucket - 1);
        double rounds = (double)(end - ((int64_t)first << series->shift));
        append_point(price, end - 1, sum.prices / rounds);
        append_point(revenue, end - 1, sum.revenue / rounds);
        append_point(profit, end - 1, sum.profit / rounds);
        append_point(cheapest, end - 1, sum.cheapest / (rounds - (first == 0)));
        append_point(missed, end - 1, (double)sum.missed / rounds);
        if (sum.timed > 0)
            append_point(round_trip, end - 1, sum.round_trips / (double)sum.timed / MILLISECOND);
    }
    json_object_set_new(seller, "mean_price", price);
    json_object_set_new(seller, "revenue", revenue);
    json_object_set_new(seller, "profit", profit);
    json_object_set_new(seller, "cheapest", cheapest);
    json_object_set_new(seller, "missed", missed);
    json_object_set_new(seller, "round_trip_ms", round_trip);
}

json_t *series_to_json(const struct series_store *series)
{
    size_t n = series->seat_count;
    json_t *sellers = json_array();
    for (size_t seat = 0; seat < n; seat++) {
        json_t *recent = json_array();
        for (int64_t round = later(series->rounds - RECENT_ROUNDS, 0); round < series->rounds;
             round++)
            append_point(recent, round, series->recent[(size_t)(round % RECENT_ROUNDS) * n + seat]);
        json_t *seller = json_pack("{s:o}", "recent", recent);
        put_prices(seller, series, seat);
        put_averages(seller, series, seat);
        json_array_append_new(sellers, seller);
    }
    json_t *path = json_array();
    for (size_t i = 0; i < series->path_count; i++)
        json_array_append_new(path, json_figures(series->path[i], 3));
    return json_pack("{s:I, s:I, s:o, s:o}", "bucket_rounds", (json_int_t)1 << series->shift,
                     "span_rounds", (json_int_t)buckets_a_span(series) << series->shift, "sellers",
                     sellers, "path", path);
}
