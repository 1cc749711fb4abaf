#include "market/drivers/batch/run_result.h"

#include "market/core/measure/summary.h"

static struct curve_point point_of(const struct tally *tally, const struct checkpoint *at,
                                   size_t seat, size_t lane)
{
    double rounds = (double)at->round;
    return (struct curve_point){
        .round = at->round,
        .seat = (int64_t)seat,
        .regret = tally_total(tally, at, TOTAL_REGRET, seat, lane),
        .best_payoff = tally_total(tally, at, TOTAL_BEST_PAYOFF, seat, lane),
        .profit = tally_total(tally, at, TOTAL_PROFIT, seat, lane),
        .mean_price = tally_total(tally, at, TOTAL_PRICE, seat, lane) / rounds,
        .mean_squared_distance =
            tally_total(tally, at, TOTAL_SQUARED_DISTANCE, ALL_SELLERS, lane) / rounds};
}

struct run_result run_result_of(struct tally *tally, size_t lane, struct seed seed,
                                const struct faults *faults, struct arena *arena)
{
    size_t n = tally->scenario->seat_count;
    tally->is_complete = true;
    struct figures figures = figures_of(tally, lane, arena);
    figures.seed = seed;
    for (size_t i = 0; faults && i < n; i++) {
        figures.sellers[i].errors = faults[i].count;
        figures.sellers[i].error_round = faults[i].first_round;
        figures.sellers[i].error = faults[i].first;
    }
    struct run_result result = {.summary = summary_write_text(&figures, NULL, arena),
                                .point_count = tally->checkpoints_reached * n};
    result.points = arena_new(arena, result.point_count, sizeof *result.points);
    for (size_t i = 0; i < result.point_count; i++)
        result.points[i] = point_of(tally, &tally->checkpoints[i / n], i % n, lane);
    return result;
}

/* Followed by the points, and then the text. */
struct header {
    size_t is_failure;
    size_t point_count;
    size_t text_size; /* with its end, and padded */
};

static const char *text_of(const struct run_result *result)
{
    return result->failure ? result->failure : result->summary;
}

static struct header header_of(const struct run_result *result)
{
    return (struct header){result->failure != NULL, result->point_count,
                           (strlen(text_of(result)) / 8 + 1) * 8};
}

static size_t size_of(struct header header)
{
    return sizeof header + header.point_count * sizeof(struct curve_point) + header.text_size;
}

struct bytes run_results_encode(const struct run_result *results, size_t count, struct arena *arena)
{
    struct bytes bytes = {0};
    for (size_t i = 0; i < count; i++)
        bytes.size += size_of(header_of(&results[i]));
    char *end = bytes.data = arena_aligned(arena, bytes.size);
    for (const struct run_result *result = results; result < results + count; result++) {
        struct header *header = (struct header *)end;
        *header = header_of(result);
        struct curve_point *points = (struct curve_point *)(header + 1);
        for (size_t k = 0; k < result->point_count; k++)
            points[k] = result->points[k];
        stpcpy((char *)(points + result->point_count), text_of(result));
        end += size_of(*header);
    }
    return bytes;
}

struct run_result *run_results_decode(struct bytes bytes, size_t count, struct arena *arena)
{
    struct run_result *results = arena_new(arena, count, sizeof *results);
    for (size_t i = 0; i < count; i++) {
        struct header *header = (struct header *)bytes.data;
        struct curve_point *points = (struct curve_point *)(header + 1);
        const char *text = (const char *)(points + header->point_count);
        results[i] = header->is_failure
                         ? (struct run_result){.failure = text}
                         : (struct run_result){NULL, text, points, header->point_count};
        bytes.data += size_of(*header);
    }
    return results;
}
