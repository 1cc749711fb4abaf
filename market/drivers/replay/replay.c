#include "market/drivers/replay/replay.h"

#include "common/wire/message.h"

static bool has_no_policy(const struct replay *replay, size_t seat)
{
    return !replay->direct->learners[seat].policy;
}

void replay_init(struct replay *replay, struct direct *direct, const struct recording *recording,
                 const struct scenario *scenario)
{
    size_t n = scenario->seat_count;
    bool is_recorded[SELLER_LIMIT] = {0};
    for (size_t i = 0; i < n; i++)
        is_recorded[i] = scenario->seats[i].command.count > 0;
    direct_init(direct, scenario, &scenario->seed, 1, is_recorded);
    *replay = (struct replay){recording, direct, arena_new(&direct->arena, n, sizeof *replay->held),
                              .parted_in = -1};
    replay->lateness = arena_new(&direct->arena, n, sizeof *replay->lateness);
    for (int64_t round = 0; round < recording->rounds; round++) {
        for (size_t i = 0; i < n; i++) {
            int64_t answered = recording_play(recording, round, i)->answered;
            replay->lateness[i] = later(replay->lateness[i], answered < 0 ? 0 : round - answered);
        }
    }
}

/* What the sellers declared is left out, since it is the replay's policies that play. */
static void follow_events(struct replay *replay, int64_t round, struct event_visitor listener)
{
    const struct recording *recording = replay->recording;
    for (size_t i = 0; round == 0 && i < recording->scenario->seat_count; i++) {
        if (has_no_policy(replay, i))
            listener.visit(listener.context, &(struct event){EVENT_POLICY, .seat = i,
                                                             .detail = recording->seats[i].policy,
                                                             .own_settings = UNKNOWN_POLICY});
    }
    for (; replay->next_event < recording->event_count; replay->next_event++) {
        const struct event *event = &recording->events[replay->next_event];
        if (event->round > round)
            return;
        if (event->kind == EVENT_RESTART && event->seat == THE_MARKET)
            game_forget_offers(&replay->direct->game);
        if (event->kind != EVENT_POLICY)
            listener.visit(listener.context, event);
    }
}

static bool ask_policy(struct replay *replay, size_t seat, int64_t round)
{
    struct direct *direct = replay->direct;
    bool was_skipped = recording_play(replay->recording, round, seat)->was_skipped;
    const struct decision *decision =
        was_skipped ? &direct->learners[seat].decision : direct_decide(direct, seat);
    replay->held[seat].oldest = round - replay->lateness[seat];
    held_answers_add(&replay->held[seat], round, decision, 1, &direct->arena);
    replay->direct->failure = decision->failure;
    return !decision->failure;
}

/* Of a recorded seat only the prices in force are known, so an offer that is still waiting for the
 * seller's turn to reprice is kept equal to the latest of those. */
static void make_offer(struct replay *replay, size_t seat, int64_t round)
{
    struct game *game = &replay->direct->game;
    const struct recorded_play *play = recording_play(replay->recording, round, seat);
    bool is_unchanged = play->price == game->record.prices[seat];
    if (play->answered < 0) {
        if (has_no_policy(replay, seat))
            game_amend_offer(game, seat, play->price);
        return;
    }
    struct held_answer *answer = held_answer_of(&replay->held[seat], play->answered);
    if (has_no_policy(replay, seat))
        *answer->price = play->was_rejected && is_unchanged ? NAN : play->price;
    game_offer(game, seat,
               &(struct offer){play->answered, answer->price, answer->settled_rounds,
                               play->response, play->round_trip});
}

bool replay_step(struct replay *replay, struct event_visitor listener)
{
    const struct recording *recording = replay->recording;
    struct game *game = &replay->direct->game;
    int64_t round = game->record.round + 1;
    follow_events(replay, round, listener);
    for (size_t i = 0; i < game->scenario->seat_count; i++) {
        if (!ask_policy(replay, i, round))
            return false;
        make_offer(replay, i, round);
    }
    game->ended |= round + 1 == recording->rounds;
    direct_close_round(replay->direct, recording->times[round]);
    for (size_t i = 0; replay->parted_in < 0 && i < game->scenario->seat_count; i++) {
        if (game->record.prices[i] != recording_play(recording, round, i)->price) {
            replay->parted_in = round;
            replay->parted_by = i;
        }
    }
    return true;
}
