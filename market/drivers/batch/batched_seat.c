#include "market/drivers/batch/batched_seat.h"

#include "common/math/vector.h"
#include "market/core/game/briefing.h"
#include "market/core/scenario/external_policies.h"
#include "seller/external/backends/instance.h"

struct batched_seat {
    struct external_instance instance;
    struct seller_profile profile; /* with the first run's seed */
    const struct lane_groups *groups;
    struct arena *results_arena;
    struct batch_call call;
};

static void ask(struct batched_seat *own, enum batch_verb verb, int64_t round)
{
    own->call.round = own->instance.round = round;
    external_instance_enter(&own->instance);
    const char *failure = own->instance.runtime->ask_batch(&own->call, verb);
    external_instance_leave(&own->instance);
    if (failure)
        external_instance_fail_as_told(&own->instance, failure);
}

static void end(void *own)
{
    ask(own, BATCH_END, AFTER_PLAY);
}

struct batched_seat *batched_seat_new(const struct lane_groups *groups, size_t seat,
                                      struct arena *arena, struct arena *results_arena)
{
    const struct scenario *scenario = groups->items->game->scenario;
    const struct external_policy *external = seat_external_policy(&scenario->seats[seat]);
    size_t runs = groups->run_count;
    struct seed *seeds = arena_new(arena, runs, sizeof *seeds);
    for (size_t run = 0; run < runs; run++)
        seeds[run] = seed_for_seller(groups->seeds[run], seat);
    struct batched_seat *own = arena_new(arena, 1, sizeof *own);
    *own = (struct batched_seat){
        {.seller = &own->profile, .external = external, .runtime = external->runtime},
        briefing_profile(scenario, seat, arena),
        groups,
        .results_arena = results_arena};
    own->profile.seed = seeds[0];
    own->call = (struct batch_call){external_target(external, external->found.items[0], arena),
                                    external_instance_start_event(&own->instance, arena),
                                    runs,
                                    seeds,
                                    .prices = arena_doubles(arena, runs * scenario->seat_count),
                                    .demands = arena_doubles(arena, runs),
                                    .signals = arena_doubles(arena, runs * scenario->shown.size),
                                    .answers = arena_doubles(arena, runs)};
    arena_on_free(arena, end, own);
    ask(own, BATCH_START, BEFORE_PLAY);
    return own;
}

static void fail_run(const struct batched_seat *own, size_t run, const struct error *failure)
{
    struct run_result *result = &own->groups->results[run];
    if (!result->failure)
        *result = (struct run_result){
            .failure =
                arena_format(own->results_arena, "%s",
                             external_policies_failure(failure, own->groups->seeds[run]).message)};
}

static bool is_sound(const struct batched_seat *own, struct error *error)
{
    const struct error *failure = &own->instance.failure;
    for (size_t run = 0; own->call.is_misshapen && run < own->call.runs; run++)
        fail_run(own, run, failure);
    if (failure->kind)
        *error = external_policies_failure(failure, own->groups->seeds[0]);
    return !failure->kind;
}

/* The game rejects it, so the run plays on at its standing price. */
static void take_bad_price(struct batched_seat *own, size_t run)
{
    if (own->groups->results[run].failure)
        return;
    external_instance_take_bad_price(&own->instance, own->call.answers[run]);
    if (own->instance.failure.kind)
        fail_run(own, run, &own->instance.failure);
    own->instance.failure.kind = ERROR_NONE;
}

bool batched_seat_price(struct batched_seat *own, struct error *error)
{
    const struct lane_groups *groups = own->groups;
    size_t seat = own->profile.index;
    size_t size = own->profile.signals.size;
    for (size_t run = 0; size > 0 && run < groups->run_count; run++) /* in one lane each */
        vector_copy(size, own->call.signals + run * size,
                    game_context(groups->items[run].game, seat).signals);
    if (!own->instance.failure.kind)
        ask(own, BATCH_PRICE, groups->items->game->record.round + 1);
    if (!is_sound(own, error))
        return false;
    for (size_t group = 0; group < groups->count; group++) {
        double *prices = direct_callers_price(&groups->items[group].direct, seat);
        for (size_t lane = 0; lane < groups->width; lane++) {
            size_t run = lane_groups_run(groups, group, lane);
            prices[lane] = own->call.answers[run];
            if (!range_holds(own->profile.config.price, prices[lane]))
                take_bad_price(own, run);
        }
    }
    return true;
}

bool batched_seat_observe(struct batched_seat *own, struct error *error)
{
    const struct lane_groups *groups = own->groups;
    size_t n = own->profile.sellers.count;
    size_t size = own->profile.signals.size;
    struct observation seen = {0};
    for (size_t group = 0, run = 0; group < groups->count; group++) {
        seen = game_observation(groups->items[group].game, own->profile.index);
        if (seen.round < 0)
            return true;
        for (size_t lane = 0; lane < groups->width && run < groups->run_count; lane++, run++) {
            lane_take(n, own->call.prices + run * n, seen.prices, groups->width, lane);
            own->call.demands[run] = seen.demand[lane];
            vector_copy(size, own->call.signals + run * size, seen.signals);
        }
    }
    ask(own, BATCH_OBSERVE, seen.round);
    return is_sound(own, error);
}
