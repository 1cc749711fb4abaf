#include "market/drivers/replay/replay.h"

#include "common/wire/message.h"

struct answer {
    double price;
    int64_t settled_rounds;
};

/* A ring by round, as long as the seat's latest answer was late. */
struct held_answers {
    struct answer *answers;
    int64_t length;
};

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
    for (size_t i = 0; i < n; i++) {
        struct held_answers *held = &replay->held[i];
        for (int64_t round = 0; round < recording->rounds; round++) {
            int64_t answered = recording_play(recording, round, i)->answered;
            held->length = later(held->length, answered < 0 ? 1 : round - answered + 1);
        }
        held->answers = arena_new(&direct->arena, (size_t)held->length, sizeof *held->answers);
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
    if (has_no_policy(replay, seat) || recording_play(replay->recording, round, seat)->was_skipped)
        return true;
    const struct decision *decision = direct_decide(replay->direct, seat);
    struct held_answers *held = &replay->held[seat];
    held->answers[round % held->length] =
        (struct answer){*decision->price, *decision->settled_rounds};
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
    struct answer answer = {play->was_rejected && is_unchanged ? NAN : play->price, 0};
    if (play->answered < 0) {
        if (has_no_policy(replay, seat))
            game_amend_offer(game, seat, play->price);
        return;
    }
    if (!has_no_policy(replay, seat))
        answer = replay->held[seat].answers[play->answered % replay->held[seat].length];
    game_offer(game, seat,
               &(struct offer){play->answered, &answer.price, &answer.settled_rounds,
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
