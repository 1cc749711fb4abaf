#include "market/core/measure/tally.h"

#include "common/math/vector.h"
#include "market/core/measure/equilibrium.h"
#include "market/core/measure/summing.h"

enum {
    PER_DECADE = 10,
    DECADES = 9
};

static struct checkpoint new_checkpoint(const struct tally *tally, int64_t round,
                                        struct arena *arena)
{
    return (struct checkpoint){
        round, arena_lanes(arena, tally->scenario->seat_count * TOTAL_COUNT, tally->width)};
}

static void plan_checkpoints(struct tally *tally, struct arena *arena)
{
    tally->checkpoints = arena_new(arena, PER_DECADE * DECADES + 1, sizeof *tally->checkpoints);
    int64_t previous = 0;
    for (int back = PER_DECADE * DECADES; back >= 0; back--) {
        int64_t round =
            llround((double)tally->scenario->rounds / pow(10, (double)back / PER_DECADE));
        if (round > previous)
            tally->checkpoints[tally->checkpoint_count++] = new_checkpoint(tally, round, arena);
        previous = round;
    }
}

void tally_init(struct tally *tally, const struct scenario *scenario, size_t width,
                struct arena *arena)
{
    *tally = (struct tally){.scenario = scenario, .width = width, .arena = arena};
    tally->now = new_checkpoint(tally, -1, arena);
    tally->statuses = arena_new(arena, scenario->seat_count, sizeof *tally->statuses);
    for (size_t i = 0; i < scenario->seat_count; i++)
        tally->statuses[i] = (struct status_totals){
            arena_new(arena, STATUS_TOTAL_COUNT * width, sizeof(int64_t)),
            arena_new(arena, DURATION_KIND_COUNT * width, sizeof(struct histogram)),
            .policy = seat_policy_name(&scenario->seats[i])};
    tally->nash = equilibrium_at_start(scenario, arena);
    if (tally->nash)
        nature_init(&tally->nature, scenario, scenario->seed, arena);
    if (benchmarks_are_recorded(scenario)) {
        tally->recorded = arena_doubles(arena, RECORDED_COUNT * scenario->seat_count);
        tally->recorded_at = signals_find(&scenario->signals, RECORDED_NAMES[0])->offset;
    }
    closing_window_init(&tally->window, scenario, width, arena);
    tally->digester = AT_WIDTH(digesting, width)->open(arena);
    plan_checkpoints(tally, arena);
}

static void follow_nash(struct tally *tally, const struct round_record *record)
{
    if (tally->recorded) {
        vector_copy(RECORDED_COUNT * tally->scenario->seat_count, tally->recorded,
                    record->signals + tally->recorded_at);
        tally->nash = isnan(*tally->recorded) ? NULL : tally->recorded;
    } else if (tally->nash && record->round >= tally->nature.next_change &&
               nature_open(&tally->nature, record->round) &&
               !equilibrium_follow(&tally->nature, tally->nash)) {
        tally->nash = NULL;
    }
}

void tally_add(struct tally *tally, const struct round_record *record)
{
    size_t n = tally->scenario->seat_count;
    tally->now.round = record->round;
    tally->time = record->time;
    tally->lane_times = record->lane_times;
    tally->is_complete = record->is_last;
    follow_nash(tally, record);
    AT_WIDTH(digesting, tally->width)->add(tally->digester, n, record->prices, record->demands);
    if (record->round == 0)
        return;
    AT_WIDTH(summing, tally->width)->add(tally, record, closing_window_next(&tally->window));
    if (tally->window.metrics.count > 0)
        metrics_add(&tally->window.metrics, record);
    struct checkpoint *next = &tally->checkpoints[tally->checkpoints_reached];
    if (tally->checkpoints_reached < tally->checkpoint_count && record->round == next->round) {
        vector_copy(n * TOTAL_COUNT * tally->width, next->totals, tally->now.totals);
        tally->checkpoints_reached++;
    }
}

/* A seller that comes anew was gone, even if nobody noticed. The market's own restart counts
 * against none. */
void tally_add_event(struct tally *tally, const struct event *event)
{
    if (event->seat == THE_MARKET) {
        for (size_t i = 0; event->kind == EVENT_RESTART && i < tally->scenario->seat_count; i++)
            tally->statuses[i].is_connected = false;
        return;
    }
    struct status_totals *totals = &tally->statuses[event->seat];
    bool comes =
        event->kind == EVENT_JOIN || event->kind == EVENT_RETURN || event->kind == EVENT_RESTART;
    if (comes || event->kind == EVENT_SILENCE || event->kind == EVENT_LEAVE) {
        totals->disconnections += totals->is_connected;
        totals->is_connected = comes;
    }
    if (event->kind == EVENT_POLICY)
        totals->policy = arena_format(tally->arena, "%s", event->detail);
}

static void visit(void *tally, const struct round_record *record)
{
    tally_add(tally, record);
}

struct round_visitor tally_visitor(struct tally *tally)
{
    return (struct round_visitor){visit, tally};
}

static void hear(void *tally, const struct event *event)
{
    tally_add_event(tally, event);
}

struct event_visitor tally_listener(struct tally *tally)
{
    return (struct event_visitor){hear, tally};
}

void tally_name_policies(struct tally *tally, const char *const *policies)
{
    for (size_t i = 0; i < tally->scenario->seat_count; i++)
        tally->statuses[i].policy = arena_format(tally->arena, "%s", policies[i]);
}

double tally_total(const struct tally *tally, const struct checkpoint *checkpoint, enum total total,
                   size_t seat, size_t lane)
{
    if (seat != ALL_SELLERS)
        return checkpoint->totals[(seat * TOTAL_COUNT + total) * tally->width + lane];
    double sum = 0;
    for (size_t i = 0; i < tally->scenario->seat_count; i++)
        sum += tally_total(tally, checkpoint, total, i, lane);
    return sum;
}
