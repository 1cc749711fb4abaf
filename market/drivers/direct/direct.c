#include "market/drivers/direct/direct.h"

#include "market/core/game/briefing.h"

bool direct_suits(const struct scenario *scenario)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (scenario->seats[i].config.think > 0 || seat_has_link(&scenario->seats[i]))
            return false;
    }
    return scenario->timing.mode == TIMING_LOCKSTEP;
}

void direct_init(struct direct *direct, const struct scenario *scenario, const struct seed *seeds,
                 size_t width, const bool *is_callers)
{
    *direct = (struct direct){0};
    game_init(&direct->game, scenario, seeds, width, &direct->arena);
    direct->failure = direct->game.nature.failure;
    direct->learners = arena_new(&direct->arena, scenario->seat_count, sizeof *direct->learners);
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (is_callers && is_callers[i]) {
            direct->learners[i].decision = decision_new(width, &direct->arena);
            continue;
        }
        struct seller_profile *profiles = arena_new(&direct->arena, width, sizeof *profiles);
        for (size_t lane = 0; lane < width; lane++) {
            profiles[lane] = lane ? profiles[0] : briefing_profile(scenario, i, &direct->arena);
            profiles[lane].seed = seed_for_seller(seeds[lane], i);
        }
        learner_start(&direct->learners[i], profiles, width);
    }
}

void direct_free(struct direct *direct)
{
    for (size_t i = 0; direct->learners && i < direct->game.scenario->seat_count; i++)
        learner_stop(&direct->learners[i]);
    arena_free(&direct->arena);
    direct->learners = NULL;
}

static void show_round(struct direct *direct)
{
    if (direct->game.nature.failure) {
        direct->failure = direct->game.nature.failure;
        return;
    }
    for (size_t i = 0; i < direct->game.scenario->seat_count; i++) {
        struct learner *learner = &direct->learners[i];
        struct observation observation = game_observation(&direct->game, i);
        if (learner->policy && observation.round >= 0)
            learner_observe(learner, &observation, false);
        learner->resting = direct->game.ended;
    }
}

const struct decision *direct_decide(struct direct *direct, size_t seat)
{
    if (!direct->learners[seat].policy)
        return &direct->learners[seat].decision;
    struct context context = game_context(&direct->game, seat);
    return learner_decide(&direct->learners[seat], &context);
}

void direct_restore(struct direct *direct, const struct round_record *record)
{
    for (size_t i = 0; !direct->failure && i < direct->game.scenario->seat_count; i++) {
        if (!learner_lacks_prices(&direct->learners[i], record->round + 1))
            continue;
        struct context context = game_context(&direct->game, i);
        context.is_past = true;
        learner_decide(&direct->learners[i], &context);
    }
    game_restore(&direct->game, record);
    show_round(direct);
}

void direct_close_round(struct direct *direct, double time)
{
    game_play(&direct->game, time);
    show_round(direct);
}

bool direct_step(struct direct *direct)
{
    struct game *game = &direct->game;
    int64_t round = game->record.round + 1;
    if (direct->failure)
        return false;
    for (size_t i = 0; i < game->scenario->seat_count; i++) {
        const struct decision *decision = direct_decide(direct, i);
        if (decision->failure) {
            direct->failure = decision->failure;
            return false;
        }
        struct offer offer = {round, decision->price, decision->settled_rounds, 0, 0};
        game_offer(game, i, &offer);
    }
    direct_close_round(direct, 0);
    return !direct->failure;
}
