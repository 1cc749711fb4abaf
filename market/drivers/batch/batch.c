#include "market/drivers/batch/batch.h"

#include "market/core/scenario/external_policies.h"
#include "market/drivers/batch/batched_seat.h"

/* Runs that are played together: in one group of lanes, or for a BatchSeller in many. */
struct play {
    struct batch_player *player;
    struct lane_groups groups;
    const bool *is_batched; /* by seat; NULL if the class is not called for many runs at once */
    bool may_be_timed;
    struct tally *tallies;       /* by group */
    struct batched_seat **seats; /* NULL for the others */
    struct arena *scratch;
    struct arena *arena; /* of the results */
};

bool batch_player_load(struct batch_player *player, const char *text, const char *origin,
                       struct error *error)
{
    struct scenario *scenario = &player->scenario;
    if (player->text && strcmp(player->text, text) == 0 && strcmp(scenario->path, origin) == 0)
        return external_policies_verify(scenario, error);
    batch_player_free(player);
    if (!scenario_read_text(scenario, text, origin, (struct overrides){0}, error))
        return false;
    scenario->path = arena_format(&scenario->arena, "%s", origin);
    if (external_policies_find(scenario, player->runtime, error))
        player->text = arena_format(&scenario->arena, "%s", text);
    return player->text != NULL;
}

void batch_player_free(struct batch_player *player)
{
    scenario_free(&player->scenario);
    *player = (struct batch_player){player->runtime, .recording = player->recording};
}

static void free_run(void *run)
{
    virtual_free(run);
}

static void open_group(struct play *play, size_t group)
{
    const struct lane_groups *groups = &play->groups;
    struct seed *seeds = arena_new(play->scratch, groups->width, sizeof *seeds);
    for (size_t lane = 0; lane < groups->width; lane++)
        seeds[lane] = groups->seeds[lane_groups_run(groups, group, lane)];
    const struct scenario *scenario = &play->player->scenario;
    struct tally *tally = &play->tallies[group];
    tally_init(tally, scenario, groups->width, play->scratch);
    if (!play->player->recording) /* which may end sooner */
        closing_window_skip_to_end(&tally->window);
    arena_on_free(play->scratch, free_run, &groups->items[group]);
    virtual_init(&groups->items[group],
                 &(struct virtual_plan){
                     scenario, seeds, groups->width, .observer = tally_visitor(tally),
                     .listener = tally_listener(tally), .recording = play->player->recording,
                     .may_be_timed = play->may_be_timed, .is_callers = play->is_batched});
}

static void open_play(struct play *play)
{
    struct external_runtime *runtime = play->player->runtime;
    struct lane_groups *groups = &play->groups;
    size_t n = play->player->scenario.seat_count;
    runtime->faults = runtime->contest ? arena_new(play->arena, n, sizeof *runtime->faults) : NULL;
    groups->count = (groups->run_count + groups->width - 1) / groups->width;
    groups->items = arena_new(play->scratch, groups->count, sizeof *groups->items);
    play->tallies = arena_new(play->scratch, groups->count, sizeof *play->tallies);
    for (size_t group = 0; group < groups->count; group++)
        open_group(play, group);
    play->seats = arena_new(play->scratch, n, sizeof(struct batched_seat *));
    for (size_t i = 0; play->is_batched && i < n; i++)
        play->seats[i] =
            play->is_batched[i] ? batched_seat_new(groups, i, play->scratch, play->arena) : NULL;
}

static void take_ended(struct play *play, size_t group)
{
    const struct lane_groups *groups = &play->groups;
    FOR_LANES (lane, groups->items[group].game->ended) {
        size_t run = lane_groups_run(groups, group, lane);
        if (!groups->results[run].summary && !groups->results[run].failure)
            groups->results[run] = run_result_of(&play->tallies[group], lane, groups->seeds[run],
                                                 play->player->runtime->faults, play->arena);
    }
}

static bool tell_seats(const struct play *play, bool (*tell)(struct batched_seat *, struct error *),
                       struct error *error)
{
    for (size_t i = 0; play->is_batched && i < play->player->scenario.seat_count; i++) {
        if (play->seats[i] && !tell(play->seats[i], error))
            return false;
    }
    return true;
}

/* A BatchSeller never says that it has settled, so all its groups end in one round. */
static bool play_groups(struct play *play, struct error *error)
{
    open_play(play);
    for (bool more = true; more;) {
        if (!tell_seats(play, batched_seat_price, error))
            return false;
        for (size_t group = 0; group < play->groups.count; group++) {
            struct virtual_run *run = &play->groups.items[group];
            more = virtual_advance(run, play->is_batched ? 1 : INT64_MAX);
            if (run->failure->kind) {
                *error = *run->failure;
                return false;
            }
            take_ended(play, group);
        }
        if (!tell_seats(play, batched_seat_observe, error))
            return false;
    }
    return true;
}

/* False if it is not known which of several runs has failed. */
static bool play_together(struct play play, struct error *error)
{
    struct run_result *results = play.groups.results;
    play.scratch = arena_within(play.arena);
    bool ok = play_groups(&play, error);
    bool needs_simulator = false;
    for (size_t group = 0; group < play.groups.count; group++)
        needs_simulator |= play.groups.items[group].timed.needs_simulator;
    arena_free(play.scratch);
    play.player->runtime->faults = NULL;
    if (play.groups.run_count > 1)
        return ok || (results->failure && results[play.groups.run_count - 1].failure);
    play.may_be_timed = false;
    if (needs_simulator)
        return play_together(play, error);
    if (!ok)
        *results = (struct run_result){.failure = arena_format(play.arena, "%s", error->message)};
    return true;
}

static bool has_batched_seat(const struct batch_player *player, const struct batching *batching)
{
    return player->runtime->ask_batch &&
           memchr(batching->is_batched, true, player->scenario.seat_count);
}

struct bytes batch_play(struct batch_player *player, const struct batching *batching,
                        struct replicates replicates, struct arena *arena, struct error *error)
{
    struct seed *seeds = arena_new(arena, replicates.count, sizeof *seeds);
    for (size_t i = 0; i < replicates.count; i++)
        seeds[i] = seed_after(player->scenario.seed, (uint64_t)replicate_at(replicates, i));
    struct run_result *results = arena_new(arena, replicates.count, sizeof *results);
    bool is_one_play = has_batched_seat(player, batching);
    size_t width = is_one_play || virtual_widest(&player->scenario, NULL) > 1 ? batching->width : 1;
    for (size_t done = 0, count = 0; done < replicates.count; done += count) {
        count = is_one_play || replicates.count - done < width ? replicates.count - done : width;
        struct play play = {player,
                            {seeds + done, results + done, count, .width = count > 1 ? width : 1},
                            is_one_play && count > 1 ? batching->is_batched : NULL,
                            !player->runtime->contest, /* whose counts of errors would differ */
                            .arena = arena};
        player->runtime->is_first_seed = replicate_at(replicates, done) == 0;
        if (!play_together(play, error))
            return (struct bytes){0};
    }
    return run_results_encode(results, replicates.count, arena);
}
