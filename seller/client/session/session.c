#include "seller/client/session/session.h"

#include "seller/client/session/pairing.h"
#include "seller/client/session/stock_count.h"
#include "seller/policies/learner.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* A seller that makes no progress asks the market where things stand: first after a few rounds'
 * time, then less and less often, within these limits. */
#define SHORTEST_RETRY (20 * MILLISECOND)
#define LONGEST_RETRY SECOND
#define FIRST_PACE (LONGEST_RETRY / 8)

struct session {
    const struct seller_profile *seller;
    struct seller_profile
        briefed;       /* that, with the seasons and signals that the market has told of */
    bool counts_stock; /* since the market is of a release that sends no signals */
    struct stock_count stock_count;
    struct arena arena; /* of these and the pairing */
    struct session_config config;
    nanos longest_retry;
    bool is_greeted; /* the market has answered a hello on this connection */
    bool has_seat;   /* it has answered one ever; the learner and the pairing exist */
    uint64_t epoch;
    int64_t price_lag;
    bool is_lockstep;
    struct learner learner;
    struct pairing pairing;
    int64_t open_round;    /* the latest known to have opened */
    bool is_paging;        /* reading old rounds, so that a price now would be stale */
    int64_t asked_in;      /* the open round when history was last asked for */
    nanos answer_due_at;   /* the soonest that the page can come; LONG_AGO once it has */
    int64_t known_round;   /* the latest for which the seller holds all that it may know */
    nanos known_at;        /* since when; NEVER unless the round's own messages brought that */
    nanos thinks_since;    /* the same, of the round decided */
    int64_t decided_round; /* -1 before the first decision */
    double price;          /* for that round */
    int64_t settled_rounds;
    int64_t rejections;
    nanos ready_at; /* when thinking ends; NEVER if not thinking */
    nanos heard_at;
    nanos opened_at;
    nanos pace; /* the time that a round takes when nothing is lost */
    nanos retry_gap;
    nanos retry_at;
    struct session_actions actions;
    struct error report; /* holds the text of a notice or a failure */
};

struct session *session_new(const struct seller_profile *seller, struct session_config config,
                            nanos now)
{
    struct session *session = memory_new(1, sizeof *session);
    *session = (struct session){
        .seller = seller,
        .config = config,
        .longest_retry = later(LONGEST_RETRY, config.round_trip),
        .ready_at = NEVER,
        .heard_at = now,
        .opened_at = now,
        .pace = later(FIRST_PACE, config.round_trip > LONGEST_RETRY ? config.round_trip : 0),
        .retry_at = NEVER};
    return session;
}

void session_free(struct session *session)
{
    if (!session)
        return;
    learner_stop(&session->learner);
    arena_free(&session->arena);
    free(session);
}

int64_t session_rounds_learnt(const struct session *session)
{
    return session->pairing.next;
}

static struct message *send(struct session *session, enum message_kind kind, int64_t round)
{
    struct message *message = &session->actions.sends[session->actions.send_count++];
    *message = (struct message){.kind = kind, .round = round};
    return message;
}

/* The market takes the thinking from its response time to get the round trip, which a price that is
 * sent again says nothing of. */
static void send_price(struct session *session, nanos now)
{
    struct message *message = send(session, MESSAGE_PRICE, session->decided_round);
    message->price.value = session->price;
    message->price.settled_rounds = session->settled_rounds;
    message->price.thinking = session->thinks_since == NEVER ? -1 : now - session->thinks_since;
    session->thinks_since = NEVER;
}

static void ask_for_history(struct session *session, nanos now)
{
    if (now < session->answer_due_at)
        return;
    send(session, MESSAGE_CATCH_UP, pairing_first_missing(&session->pairing, session->open_round));
    session->asked_in = session->open_round;
    if (session->config.hello)
        session->answer_due_at = now + session->config.hello->round_trip;
}

static void probe(struct session *session)
{
    if (session->is_greeted)
        send(session, MESSAGE_PING, session->open_round);
    else
        send(session, MESSAGE_HELLO, session->open_round)->hello =
            session->config.hello ? *session->config.hello
                                  : (struct hello){.name = session->seller->config.name};
}

static nanos first_retry_gap(nanos pace)
{
    return later(4 * pace, SHORTEST_RETRY);
}

bool session_never_retries(nanos first_wait, nanos shortest_gap, nanos longest_gap)
{
    return first_wait < first_retry_gap(FIRST_PACE) &&
           longest_gap < first_retry_gap(earlier(shortest_gap, FIRST_PACE));
}

static void note_progress(struct session *session, nanos now)
{
    session->retry_gap = earlier(first_retry_gap(session->pace), session->longest_retry);
    session->retry_at = now + session->retry_gap;
}

/* The pace falls at once and rises slowly, so rounds that stall on a loss hardly move it. */
static void note_open(struct session *session, int64_t round, nanos now)
{
    if (round <= session->open_round || round > session->seller->rounds + 1)
        return;
    nanos ceiling = earlier(session->pace + session->pace / 8 + 10000, session->longest_retry);
    session->pace = earlier(now - session->opened_at, ceiling);
    session->open_round = round;
    session->opened_at = now;
}

/* Closed rounds that the seller is entitled to and has not learnt from. */
static int64_t rounds_behind(const struct session *session, int64_t open_round)
{
    return open_round - pairing_known(&session->pairing);
}

static const struct decision *ask_policy(struct session *session, int64_t round, bool is_past)
{
    struct context context = {round,
                              session->counts_stock
                                  ? stock_count_context(&session->stock_count, round)
                                  : pairing_context(&session->pairing, round),
                              is_past};
    return learner_decide(&session->learner, &context);
}

static void rehearse(struct session *session, int64_t round)
{
    while (session->is_lockstep && learner_lacks_prices(&session->learner, round))
        ask_policy(session, session->learner.rounds_priced, true);
}

static void learn(struct session *session, nanos now)
{
    const struct pairing_slot *slot = NULL;
    while ((slot = pairing_take(&session->pairing))) {
        struct observation seen = {slot->demand_round, slot->prices, &slot->demand, slot->signals};
        rehearse(session, earlier(seen.round + session->price_lag, session->seller->rounds) + 1);
        if (session->counts_stock)
            seen.signals =
                stock_count_observe(&session->stock_count, seen.round, slot->demand, slot->signals);
        learner_observe(&session->learner, &seen, false);
        note_progress(session, now);
    }
}

/* Returns how many numbers the market will send of each round. */
static struct pairing_sizes take_status(struct session *session, const struct message *status)
{
    struct seller_profile *seller = &session->briefed;
    size_t n = session->seller->sellers.count;
    *seller = *session->seller;
    seller->seasons.length = earlier(status->status.season_length, SEASON_LIMIT);
    seller->config.stock = status->status.stock > 0 ? status->status.stock : NAN;
    struct signals told = status->declared ? *status->declared : (struct signals){0};
    told.seat_count = n;
    seller->signals = signals_shown(&told, &session->arena);
    const struct signals *shown = &seller->signals;
    if (shown->size != status->next_signals.count || shown->size > SHOWN_VALUE_LIMIT)
        seller->signals = (struct signals){.seat_count = n};
    session->counts_stock = seasons_exist(&seller->seasons) &&
                            !stock_view_of(shown, status->next_signals.values).exists;
    if (!session->counts_stock)
        return (struct pairing_sizes){n, shown->public_size, shown->own_count, shown->size};
    stock_count_declare(seller, &session->arena);
    stock_count_init(&session->stock_count, seller, &session->arena);
    return (struct pairing_sizes){n, n, 0, 0};
}

static void start_afresh(struct session *session, const struct message *status)
{
    learner_stop(&session->learner);
    arena_free(&session->arena);
    session->price_lag = status->status.price_lag;
    session->is_lockstep = status->status.is_lockstep;
    pairing_init(&session->pairing, &session->arena, take_status(session, status),
                 session->price_lag, status->next_signals.values);
    learner_start(&session->learner, &session->briefed, 1);
    session->has_seat = true;
    session->open_round = 0;
    session->asked_in = -1;
    session->answer_due_at = LONG_AGO;
    session->decided_round = session->known_round = -1;
    session->ready_at = NEVER;
    session->is_paging = rounds_behind(session, status->round) > 0;
}

static void on_status(struct session *session, const struct message *status, nanos now)
{
    if (status->status.price_lag > PRICE_LAG_LIMIT || !session->seller->config.policy.policy)
        return;
    /* After a power cut the market can come back without its last rounds. */
    bool was_rewound =
        status->status.epoch != session->epoch && status->round < session->open_round;
    if (!session->has_seat || was_rewound)
        start_afresh(session, status);
    session->is_greeted = true;
    session->epoch = status->status.epoch;
    note_open(session, status->round, now);
    if (rounds_behind(session, session->open_round) > 0)
        ask_for_history(session, now);
    else if (status->status.wants_price && status->round == session->decided_round &&
             session->ready_at == NEVER)
        send_price(session, now);
}

static bool has_row(struct series series, size_t size, size_t row)
{
    return (row + 1) * size <= series.count;
}

static const double *row_of(struct series series, size_t size, size_t row)
{
    return size ? series.values + row * size : NULL;
}

/* Both take a row of the message, if it has all of that. */
static void put_prices(struct pairing *pairing, const struct message *message, size_t row,
                       int64_t round)
{
    struct pairing_sizes sizes = pairing->sizes;
    if (has_row(message->prices, sizes.sellers, row) &&
        has_row(message->public_signals, sizes.public_signals, row))
        pairing_put_prices(pairing, round, row_of(message->prices, sizes.sellers, row),
                           row_of(message->public_signals, sizes.public_signals, row));
}

static void put_demand(struct pairing *pairing, const struct message *message, size_t row,
                       double demand)
{
    struct pairing_sizes sizes = pairing->sizes;
    if (has_row(message->own_signals, sizes.own_signals, row) &&
        has_row(message->next_signals, sizes.next_signals, row))
        pairing_put_demand(pairing, message->round + (int64_t)row, demand,
                           row_of(message->own_signals, sizes.own_signals, row),
                           row_of(message->next_signals, sizes.next_signals, row));
}

static void on_outcome(struct session *session, const struct message *outcome, nanos now)
{
    put_demand(&session->pairing, outcome, 0, outcome->outcome.demand);
    if (outcome->prices.count == session->seller->sellers.count)
        put_prices(&session->pairing, outcome, 0, outcome->outcome.prices_round);
    note_open(session, outcome->round + 1, now);
    learn(session, now);
    /* One round's prices may just be on their way; more than that is a gap. */
    if (!session->is_paging && session->asked_in < session->open_round &&
        rounds_behind(session, session->open_round) > 1)
        ask_for_history(session, now);
}

static void on_prices(struct session *session, const struct message *prices, nanos now)
{
    if (prices->prices.count != session->seller->sellers.count)
        return;
    put_prices(&session->pairing, prices, 0, prices->round);
    note_open(session, prices->round + 1, now);
    learn(session, now);
}

static void on_history(struct session *session, const struct message *page, nanos now)
{
    int64_t missed_before = pairing_first_missing(&session->pairing, page->history.open_round);
    session->answer_due_at = LONG_AGO;
    for (size_t row = 0; row < page->history.demands.count; row++) {
        put_demand(&session->pairing, page, row, page->history.demands.values[row]);
        put_prices(&session->pairing, page, row, page->round + (int64_t)row);
        learn(session, now);
    }
    note_open(session, page->history.open_round, now);
    if (pairing_first_missing(&session->pairing, page->history.open_round) == missed_before)
        return;
    session->is_paging = rounds_behind(session, page->history.open_round) > 0;
    if (session->is_paging)
        ask_for_history(session, now);
}

static void on_goodbye(struct session *session, const struct message *goodbye)
{
    enum goodbye_cause cause = goodbye->goodbye.cause;
    const char *reason = goodbye->goodbye.reason;
    if (cause == GOODBYE_PAUSED) {
        session->actions.notice = "the market is going down; waiting for it to come back";
        return;
    }
    if (cause == GOODBYE_REFUSED)
        error_set(&session->report, ERROR_INPUT, "the market refused this seller: %s", reason);
    else
        error_set(&session->report, ERROR_RUNTIME, "the market ended the run: %s", reason);
    session->actions.is_over = cause != GOODBYE_FINISHED || !goodbye->goodbye.more_runs;
    if (cause == GOODBYE_REFUSED || cause == GOODBYE_FAILED)
        session->actions.failure = &session->report;
    else
        send(session, MESSAGE_GOODBYE, session->open_round)->goodbye.reason = "";
}

static void on_rejection(struct session *session, const struct message *rejection)
{
    if (session->rejections++ > 0 || !session->config.notes_rejection)
        return;
    error_set(&session->report, ERROR_NONE,
              "round %" PRId64 ": %.15g was rejected: %s; the price stays at %g. "
              "Further rejections are only counted, in the market's summary",
              rejection->round, session->price, rejection->rejection.reason,
              rejection->rejection.standing_price);
    session->actions.notice = session->report.message;
}

static void note_known(struct session *session, const struct message *message, nanos now)
{
    int64_t round = earlier(session->open_round, pairing_known(&session->pairing));
    if (round <= session->known_round)
        return;
    bool is_news = message->kind == MESSAGE_OUTCOME || message->kind == MESSAGE_PRICES;
    session->known_round = round;
    session->known_at = is_news ? now : NEVER;
}

static void on_message(struct session *session, const struct message *message, nanos now)
{
    session->heard_at = now;
    if (message->kind == MESSAGE_GOODBYE)
        on_goodbye(session, message);
    else if (message->kind == MESSAGE_STATUS)
        on_status(session, message, now);
    else if (!session->has_seat)
        return;
    else if (message->kind == MESSAGE_OUTCOME)
        on_outcome(session, message, now);
    else if (message->kind == MESSAGE_PRICES)
        on_prices(session, message, now);
    else if (message->kind == MESSAGE_HISTORY)
        on_history(session, message, now);
    else if (message->kind == MESSAGE_REJECTION)
        on_rejection(session, message);
    note_known(session, message, now);
}

static nanos gives_up_at(const struct session *session)
{
    return session->config.patience == NEVER ? NEVER : session->heard_at + session->config.patience;
}

static void back_off(struct session *session, nanos now)
{
    session->retry_gap =
        earlier(session->retry_gap + session->retry_gap / 2, session->longest_retry);
    session->retry_at = now + session->retry_gap;
}

static nanos next_wake(const struct session *session)
{
    if (session->actions.is_over)
        return NEVER;
    return earlier(earlier(session->ready_at, session->retry_at), gives_up_at(session));
}

nanos session_skip_retries(struct session *session, nanos now)
{
    while (session->retry_at <= now && session->retry_gap < session->longest_retry)
        back_off(session, session->retry_at);
    if (session->retry_at <= now)
        session->retry_at =
            now + session->retry_gap - (now - session->retry_at) % session->retry_gap;
    return next_wake(session);
}

nanos session_postpone(struct session *session, nanos by)
{
    nanos *moments[] = {&session->ready_at, &session->heard_at, &session->opened_at,
                        &session->retry_at, &session->known_at, &session->thinks_since};
    for (size_t i = 0; i < COUNT_OF(moments); i++)
        clock_shift(moments[i], by);
    return next_wake(session);
}

static void on_wake(struct session *session, nanos now)
{
    if (now >= gives_up_at(session)) {
        error_set(&session->report, ERROR_RUNTIME, "gave up after %s without word from the market",
                  duration_format(session->config.patience).text);
        session->actions.is_over = true;
        session->actions.failure = &session->report;
        return;
    }
    if (now >= session->ready_at) {
        session->ready_at = NEVER;
        send_price(session, now);
        note_progress(session, now);
    }
    if (now >= session->retry_at) {
        probe(session);
        back_off(session, now);
    }
}

/* Prices the latest round for which the seller holds all that it may know. When rounds run on a
 * clock that round may have closed; the market then uses the price in the next. */
static void decide(struct session *session, nanos now)
{
    if (!session->has_seat || session->ready_at != NEVER || session->actions.is_over)
        return;
    int64_t round = session->known_round;
    if (round == session->open_round)
        session->is_paging = false;
    if (session->is_paging || round <= session->decided_round || round > session->seller->rounds)
        return;
    session->decided_round = round;
    session->thinks_since = session->known_at;
    rehearse(session, round);
    const struct decision *decision = ask_policy(session, round, false);
    if (decision->failure) {
        session->actions.is_over = true;
        session->actions.failure = decision->failure;
        return;
    }
    session->price = *decision->price;
    session->settled_rounds = *decision->settled_rounds;
    note_progress(session, now);
    if (session->seller->config.think > 0)
        session->ready_at = now + session->seller->config.think;
    else
        send_price(session, now);
}

const struct session_actions *session_step(struct session *session,
                                           const struct session_event *event)
{
    struct session_actions *actions = &session->actions;
    actions->send_count = 0;
    actions->notice = NULL;
    if (actions->is_over)
        return actions;
    if (event->kind == SESSION_MESSAGE) {
        on_message(session, event->message, event->now);
    } else if (event->kind == SESSION_WAKE) {
        on_wake(session, event->now);
    } else {
        session->is_greeted = false;
        probe(session);
        note_progress(session, event->now);
    }
    bool defers =
        event->kind == SESSION_MESSAGE && session->config.reads_ahead && !session->is_lockstep;
    if (!defers)
        decide(session, event->now);
    actions->wake_at = defers ? event->now : next_wake(session);
    actions->ready_at = session->ready_at;
    return actions;
}
