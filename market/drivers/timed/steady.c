/* Laned. A seller answers as it hears of a round's close, and each way nothing is overtaken:
 *
 *     sent[t]     =  max(sent[t - 1], opened[t] + the delay down)
 *     arrives[t]  =  max(arrives[t - 1], sent[t] + the delay up) */
#include "market/core/game/offers.h"
#include "market/drivers/coordinator/links.h"
#include "market/drivers/timed/timed.h"

/* One direction of a link. */
struct way {
    integer delivered_by; /* its latest message */
    struct link_path path;
    struct random_stream delays;
    int64_t packets; /* of a message */
    int64_t sent;
};

static void *open_ways(struct timed *timed, struct arena *arena)
{
    const struct game *game = &timed->direct->game;
    size_t count = DIRECTION_COUNT * game->scenario->seat_count;
    struct way *ways = arena_aligned(arena, count * sizeof *ways);
    for (size_t at = 0; at < count; at++) {
        const struct seat *seat = &game->scenario->seats[at / DIRECTION_COUNT];
        enum direction direction = (enum direction)(at % DIRECTION_COUNT);
        ways[at].path = seat->link.paths[direction];
        ways[at].delays =
            path_delay_draws(game->seeds, LANES, at / DIRECTION_COUNT, direction, arena);
        ways[at].packets = direction == TO_SELLER && seat->link.model == LINK_TCP
                               ? (int64_t)links_streams_to_seller(seat)
                               : 1;
    }
    return ways;
}

/* As path_transmit. Adding 2^52 rounds a number, and leaves it in the low bits. */
UNROLLABLE integer draw_delay(struct way *way)
{
    if (way->path.jitter == 0)
        return splat_integer(way->path.latency);
    real spread = 2 * *(const real *)random_stream_at(&way->delays, way->sent++) - 1;
    real delay = lanes_greatest((double)way->path.latency + spread * (double)way->path.jitter, 0);
    return (integer)(bits_of(delay + 0x1p52) - bits_of(splat(0x1p52)));
}

UNROLLABLE integer transmit(struct way *way, integer now)
{
    for (int64_t packet = 0; packet < way->packets; packet++)
        way->delivered_by = lanes_later(way->delivered_by, now + draw_delay(way));
    return way->delivered_by;
}

/* An answer that arrives at the deadline is in time, unless it was only sent then. */
UNROLLABLE void make_offers(struct timed *timed, size_t seat, int64_t open_round, integer closes_at,
                            integer deadline)
{
    struct game *game = &timed->direct->game;
    struct held_answers *held = &timed->held[seat];
    for (int64_t round = held->oldest; round <= open_round; round++) {
        const struct held_answer *answer = held_answer_of(held, round);
        integer arrives_at = *(const integer *)answer->arrives_at;
        mask is_in = (arrives_at <= closes_at) & (*(const integer *)answer->sent_at < deadline);
        if (!lanes_where(is_in))
            return;
        integer response = arrives_at - *(const integer *)answer->opened_at;
        offers_take(game, seat,
                    &(struct laned_offer){is_in & (game->seats[seat].answered < round), round,
                                          *(const real *)answer->price,
                                          *(const integer *)answer->settled_rounds, response,
                                          round > 0 ? response : splat_integer(-1)});
        held->oldest += !lanes_where(lanes_not(is_in));
    }
}

static void close_round(struct timed *timed, int64_t round)
{
    const struct scenario *scenario = timed->direct->game.scenario;
    const struct timing *timing = &scenario->timing;
    struct way *ways = timed->state;
    integer opened_at = *(const integer *)timed->times;
    integer all_in_at = opened_at;
    for (size_t i = 0; i < scenario->seat_count; i++, ways += DIRECTION_COUNT) {
        struct held_answer *answer = held_answer_of(&timed->held[i], round);
        integer sent_at = round > 0 ? transmit(&ways[TO_SELLER], opened_at) : opened_at;
        integer arrives_at = transmit(&ways[TO_MARKET], sent_at);
        *(integer *)answer->opened_at = opened_at;
        *(integer *)answer->sent_at = sent_at;
        *(integer *)answer->arrives_at = arrives_at;
        all_in_at = lanes_later(all_in_at, arrives_at);
    }
    integer deadline = opened_at + timing_longest_wait(timing);
    mask is_early = timing->mode == TIMING_CLOCK ? NO_LANE : all_in_at < deadline;
    integer closes_at = pick_integer(is_early, all_in_at, deadline);
    for (size_t i = 0; i < scenario->seat_count; i++)
        make_offers(timed, i, round, closes_at, deadline);
    *(integer *)timed->times = closes_at;
    timed->needs_simulator |= timing->mode == TIMING_LOCKSTEP && lanes_where(lanes_not(is_early));
}

const struct timeline LANED(timeline_steady) = {open_ways, close_round};
