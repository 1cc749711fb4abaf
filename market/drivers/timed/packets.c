/* The timeline for links that lose packets or change, and for sellers that think. It sends empty
 * messages over the simulator's links, and orders what happens at one moment as the simulator does:
 * sellers end their thinking, the links deliver, the round closes, and sellers that need no time
 * answer. */
#include "market/drivers/coordinator/links.h"
#include "market/drivers/timed/timed.h"

struct seller_clock {
    int64_t known;   /* the latest round that it could price */
    int64_t decided; /* the latest that it has priced, or is thinking about */
    int64_t arrived; /* the latest whose price has reached the market */
    nanos known_at;
    nanos thinks_since; /* when the decided round became known */
    nanos ready_at;     /* NEVER unless it is thinking */
};

struct lane {
    struct timed *timed;
    size_t number;
    struct scenario scenario; /* with this lane's seed; it owns nothing */
    struct links links;
    struct seller_clock *sellers;
    nanos now;
    int64_t open_round;
    size_t answered_count; /* for that round */
};

static struct moment_of_play moment_of(const struct lane *lane)
{
    return (struct moment_of_play){lane->now, (double)lane->now};
}

static void start_thinking(struct lane *lane, size_t seat)
{
    struct seller_clock *seller = &lane->sellers[seat];
    nanos think = lane->scenario.seats[seat].config.think;
    if (think == 0 || seller->ready_at != NEVER || seller->decided == seller->known)
        return;
    seller->decided = seller->known;
    seller->thinks_since = seller->known_at;
    seller->ready_at = lane->now + think;
}

static void take_price(struct lane *lane, size_t seat, const struct message *price)
{
    const struct held_answer *answer = held_answer_of(&lane->timed->held[seat], price->round);
    nanos response = lane->now - answer->opened_at[lane->number];
    nanos round_trip = price->round > 0 ? later(response - price->price.thinking, 0) : -1;
    struct offer offer = {price->round, answer->price, answer->settled_rounds, response,
                          round_trip};
    game_offer_in_lane(&lane->timed->direct->game, seat, &offer, lane->number);
    lane->sellers[seat].arrived = price->round;
    lane->answered_count += price->round == lane->open_round;
}

static void deliver(struct lane *lane, size_t seat, const struct message *message)
{
    if (message->kind == MESSAGE_PRICE) {
        take_price(lane, seat, message);
        return;
    }
    lane->sellers[seat].known = message->round + 1;
    lane->sellers[seat].known_at = lane->now;
    start_thinking(lane, seat);
}

static void send(struct lane *lane, size_t seat, enum direction direction,
                 const struct message *message)
{
    if (links_carry(&lane->links, seat, message))
        links_send(&lane->links, seat, direction, message, moment_of(lane));
    else
        deliver(lane, seat, message);
}

static void send_price(struct lane *lane, size_t seat, nanos thinking)
{
    struct message price = {.kind = MESSAGE_PRICE, .round = lane->sellers[seat].decided};
    price.price.thinking = thinking;
    send(lane, seat, TO_MARKET, &price);
}

static void end_thinking(struct lane *lane)
{
    for (size_t i = 0; i < lane->scenario.seat_count; i++) {
        struct seller_clock *seller = &lane->sellers[i];
        if (seller->ready_at > lane->now)
            continue;
        seller->ready_at = NEVER;
        send_price(lane, i, lane->now - seller->thinks_since);
        start_thinking(lane, i);
    }
}

static void deliver_what_is_due(struct lane *lane)
{
    while (links_next_due(&lane->links) <= lane->now) {
        const struct queued_message *queued = links_take(&lane->links, moment_of(lane));
        if (queued)
            deliver(lane, queued->seat, &queued->message);
    }
}

/* Returns when the first of the others ends its thinking. */
static nanos answer_at_once(struct lane *lane)
{
    nanos first_ready_at = NEVER;
    for (size_t i = 0; i < lane->scenario.seat_count; i++) {
        struct seller_clock *seller = &lane->sellers[i];
        while (lane->scenario.seats[i].config.think == 0 && seller->decided < seller->known) {
            seller->decided++;
            send_price(lane, i, 0);
        }
        first_ready_at = earlier(first_ready_at, seller->ready_at);
    }
    return first_ready_at;
}

static void open_round(struct lane *lane, int64_t round)
{
    lane->open_round = round;
    lane->answered_count = 0;
    for (size_t i = 0; i < lane->scenario.seat_count; i++) {
        held_answer_of(&lane->timed->held[i], round)->opened_at[lane->number] = lane->now;
        if (round == 0) {
            start_thinking(lane, i);
            continue;
        }
        links_follow(&lane->links, i, round, lane->now);
        send(lane, i, TO_SELLER, &(struct message){.kind = MESSAGE_OUTCOME, .round = round - 1});
    }
}

static bool may_close_early(const struct lane *lane)
{
    return lane->answered_count == lane->scenario.seat_count &&
           lane->scenario.timing.mode != TIMING_CLOCK;
}

static void wait_for_close(struct lane *lane)
{
    nanos deadline = lane->now + timing_longest_wait(&lane->scenario.timing);
    for (;;) {
        end_thinking(lane);
        deliver_what_is_due(lane);
        if (may_close_early(lane) || lane->now == deadline)
            return;
        nanos ready_at = answer_at_once(lane);
        if (may_close_early(lane))
            return;
        lane->now = earlier(earlier(ready_at, links_next_due(&lane->links)), deadline);
    }
}

static void close_round(struct timed *timed, int64_t round)
{
    const struct game *game = &timed->direct->game;
    struct lane *lanes = timed->state;
    for (struct lane *lane = lanes; lane < lanes + game->width; lane++) {
        open_round(lane, round);
        wait_for_close(lane);
        timed->times[lane->number] = lane->now;
        timed->needs_simulator |=
            game->scenario->timing.mode == TIMING_LOCKSTEP && !may_close_early(lane);
    }
    for (size_t i = 0; i < game->scenario->seat_count; i++) {
        timed->held[i].oldest = round + 1;
        for (size_t lane = 0; lane < game->width; lane++)
            timed->held[i].oldest =
                earlier(timed->held[i].oldest, lanes[lane].sellers[i].arrived + 1);
    }
}

static void *open_lanes(struct timed *timed, struct arena *arena)
{
    const struct game *game = &timed->direct->game;
    size_t n = game->scenario->seat_count;
    struct lane *lanes = arena_new(arena, game->width, sizeof *lanes);
    for (size_t number = 0; number < game->width; number++) {
        struct lane *lane = &lanes[number];
        *lane = (struct lane){timed, number, *game->scenario,
                              .sellers = arena_new(arena, n, sizeof *lane->sellers)};
        lane->scenario.seed = game->seeds[number];
        links_init(&lane->links, &lane->scenario, false, arena);
        links_start(&lane->links, 0);
        for (size_t i = 0; i < n; i++)
            lane->sellers[i] =
                (struct seller_clock){.decided = -1, .arrived = -1, .ready_at = NEVER};
    }
    return lanes;
}

const struct timeline timeline_of_packets = {open_lanes, close_round};
