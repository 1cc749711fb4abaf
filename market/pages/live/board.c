#include "market/pages/live/board.h"

enum {
    HISTORY_ROUNDS = 400
};

struct board {
    const struct scenario *scenario;
    struct board_config config;
    int64_t ranked_at; /* 0 before the first ranking */
    double *scores;    /* by seat, as of then */
    int64_t lag;
    int64_t last_round;
    int64_t length; /* of the rings, in rounds: the lag, and the history that is shown */
    double *prices; /* by round, then seat */
    uint8_t *sold_out;
};

static int64_t usual_interval(const struct scenario *scenario)
{
    int64_t unit = later(scenario->seasons.length, 1);
    return later(llround((double)scenario->rounds / 20 / (double)unit) * unit, later(unit, 10));
}

struct board *board_new(const struct scenario *scenario, struct board_config config,
                        struct arena *arena)
{
    size_t n = scenario->seat_count;
    struct board *board = arena_new(arena, 1, sizeof *board);
    *board = (struct board){scenario, config, .scores = arena_doubles(arena, n)};
    board->config.every = config.every ? config.every : usual_interval(scenario);
    for (size_t i = 0; i < n; i++)
        board->lag = later(board->lag, scenario->seats[i].price_lag);
    board->last_round = -1;
    board->length = board->lag + (n <= 64 ? HISTORY_ROUNDS : HISTORY_ROUNDS / 10);
    board->prices = arena_doubles(arena, (size_t)board->length * n);
    board->sold_out = arena_new(arena, (size_t)board->length, n);
    return board;
}

static size_t row_of(const struct board *board, int64_t round)
{
    return (size_t)(round % board->length) * board->scenario->seat_count;
}

void board_add(struct board *board, const struct tally *tally, const struct round_record *record)
{
    static const enum total TOTALS[RANKING_COUNT] = {TOTAL_REGRET, TOTAL_REVENUE, TOTAL_PROFIT};
    size_t n = board->scenario->seat_count;
    memcpy(board->prices + row_of(board, record->round), record->prices, n * sizeof(double));
    const struct signal *sold_out = signals_find(&board->scenario->signals, SIGNAL_SOLD_OUT);
    for (size_t i = 0; sold_out && i < n; i++)
        board->sold_out[row_of(board, record->round) + i] =
            record->signals[signal_place(sold_out, i)] != 0;
    board->last_round = record->round;
    if (record->round == 0 || ((record->round + 1) % board->config.every != 0 && !record->is_last))
        return;
    board->ranked_at = record->round;
    for (size_t i = 0; i < n; i++)
        board->scores[i] = tally_total(tally, &tally->now, TOTALS[board->config.ranking], i, 0);
}

/* Equals share a rank. */
static json_t *rank_of(const struct board *board, size_t seat)
{
    double sign = board->config.ranking == RANK_BY_REGRET ? -1 : 1;
    json_int_t rank = 1;
    for (size_t i = 0; i < board->scenario->seat_count; i++)
        rank += sign * board->scores[i] > sign * board->scores[seat];
    return board->ranked_at ? json_integer(rank) : json_null();
}

json_t *board_to_json(const struct board *board, const struct tally *tally,
                      const struct presence *sellers, bool is_over)
{
    const struct scenario *scenario = board->scenario;
    int64_t shown = tally->now.round - board->lag;
    json_t *list = json_array();
    for (size_t i = 0; i < scenario->seat_count; i++) {
        size_t at = row_of(board, later(shown, 0)) + i;
        json_t *seller = json_pack(
            "{s:s, s:o, s:o, s:b, s:b}", "name", scenario->names.items[i], "rank",
            rank_of(board, i), "price", json_figure(shown < 0 ? NAN : board->prices[at]),
            "sold_out", shown >= 0 && board->sold_out[at], "connected", sellers[i].is_connected);
        json_array_append_new(
            list, tally->is_complete ? json_put_figure(seller, "score", board->scores[i]) : seller);
    }
    return json_pack("{s:s, s:I, s:I, s:s, s:I, s:I, s:b, s:b, s:o}", "name", scenario->title,
                     "round", (json_int_t)tally->now.round, "rounds", (json_int_t)scenario->rounds,
                     "ranked_by", RANKINGS[board->config.ranking], "ranked_at",
                     (json_int_t)board->ranked_at, "rank_every", (json_int_t)board->config.every,
                     "is_over", is_over || tally->is_complete, "is_finished", tally->is_complete,
                     "sellers", list);
}

json_t *board_history(const struct board *board)
{
    json_t *rows = json_array();
    for (int64_t round = later(board->last_round + 1 - board->length, 0);
         round <= board->last_round - board->lag; round++)
        json_array_append_new(rows, json_pack("[I, o]", (json_int_t)round,
                                              json_figures(board->prices + row_of(board, round),
                                                           board->scenario->seat_count)));
    return json_pack("{s:I, s:o}", "lag", (json_int_t)board->lag, "rows", rows);
}
