#include "market/pages/live/recent.h"

#define SAMPLE_EVERY 0.5e9

/* Beyond what its last answer took, and some rounds. */
#define LONGEST_GAP 2e9

enum column {
    PROFIT,
    CHEAPEST,
    ROUND_TRIP,
    TIMED,
    COLUMN_COUNT
};

static const char *const COLUMN_NAMES[COLUMN_COUNT] = {"profit", "cheapest", "round_trip_ms",
                                                       "timed"};

struct sample {
    int64_t round;
    double time;
    double *columns[COLUMN_COUNT]; /* by seat */
};

struct recent {
    size_t seat_count;
    struct sample *ring;
    size_t length;
    size_t count;
    double next_at;
    double *round_trips; /* by seat, as are these two */
    double *timed;
    double *answer_due_by;
};

struct recent *recent_new(const struct scenario *scenario, struct arena *arena)
{
    size_t n = scenario->seat_count;
    struct recent *recent = arena_new(arena, 1, sizeof *recent);
    *recent =
        (struct recent){n, .length = n <= 32 ? 120 : 16, .round_trips = arena_doubles(arena, n),
                        .timed = arena_doubles(arena, n), .answer_due_by = arena_doubles(arena, n)};
    recent->ring = arena_new(arena, recent->length, sizeof *recent->ring);
    for (size_t i = 0; i < recent->length * COLUMN_COUNT; i++)
        recent->ring[i / COLUMN_COUNT].columns[i % COLUMN_COUNT] = arena_doubles(arena, n);
    return recent;
}

static void take_sample(struct recent *recent, const struct tally *tally)
{
    struct sample *sample = &recent->ring[recent->count++ % recent->length];
    sample->round = tally->now.round;
    sample->time = tally->time;
    for (size_t i = 0; i < recent->seat_count; i++) {
        sample->columns[PROFIT][i] = tally_total(tally, &tally->now, TOTAL_PROFIT, i, 0);
        sample->columns[CHEAPEST][i] = tally_total(tally, &tally->now, TOTAL_CHEAPEST, i, 0);
        sample->columns[ROUND_TRIP][i] = recent->round_trips[i] / MILLISECOND;
        sample->columns[TIMED][i] = recent->timed[i];
    }
    recent->next_at = tally->time + SAMPLE_EVERY;
}

void recent_add(struct recent *recent, const struct tally *tally, const struct round_record *record)
{
    double period = (double)later(tally->scenario->timing.period, 0);
    for (size_t i = 0; i < recent->seat_count; i++) {
        const struct price_status *status = &record->statuses[i];
        recent->round_trips[i] += (double)later(status->round_trip, 0);
        recent->timed[i] += status->round_trip >= 0;
        double took = (double)later(status->response, tally->scenario->seats[i].config.think);
        if (status->answered >= 0 || record->round == 0)
            recent->answer_due_by[i] = record->time + LONGEST_GAP + took + 3 * period;
    }
    if (record->time >= recent->next_at)
        take_sample(recent, tally);
}

bool recent_is_answering(const struct recent *recent, const struct tally *tally, size_t seat)
{
    return tally->time <= recent->answer_due_by[seat];
}

json_t *recent_to_json(const struct recent *recent)
{
    json_t *list = json_array();
    for (size_t i = recent->count > recent->length ? recent->count - recent->length : 0;
         i < recent->count; i++) {
        const struct sample *sample = &recent->ring[i % recent->length];
        json_t *object = json_put_figure(json_pack("{s:I}", "round", (json_int_t)sample->round),
                                         "seconds", sample->time / SECOND);
        for (size_t column = 0; column < COLUMN_COUNT; column++)
            json_object_set_new(object, COLUMN_NAMES[column],
                                json_figures(sample->columns[column], recent->seat_count));
        json_array_append_new(list, object);
    }
    return list;
}
