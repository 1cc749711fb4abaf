#include "market/drivers/simulator/simulator.h"

#include "market/core/game/briefing.h"
#include "market/core/scenario/external_policies.h"
#include "seller/client/session/session.h"

/* A shorter outage is cheap to retry through. */
#define LONG_OUTAGE (60 * SECOND)

struct virtual_seller {
    struct seller_profile profile;
    struct session *session;
    nanos wake_at;
    nanos ready_at; /* the part of that which is the end of its thinking */
    bool is_dozing; /* its retries are being passed over */
};

/* A seller's message on its way to the market. These point at nothing that changes. */
struct letter {
    size_t seat;
    struct message message;
};

struct simulator {
    struct coordinator *coordinator;
    struct virtual_seller *sellers;
    size_t seller_count;
    nanos now;
    struct letter *letters; /* a ring */
    size_t letter_capacity; /* a power of two */
    size_t posted;          /* counts since the start */
    size_t collected;
};

static struct letter *letter_at(const struct simulator *simulator, size_t number)
{
    return &simulator->letters[number & (simulator->letter_capacity - 1)];
}

static void post(struct simulator *simulator, size_t seat, const struct message *message)
{
    size_t capacity = simulator->letter_capacity;
    if (simulator->posted - simulator->collected == capacity) {
        /* With the ring laid twice end to end, every letter is where the wider mask looks. */
        struct letter *letters =
            arena_new(&simulator->coordinator->arena, 2 * capacity, sizeof *letters);
        for (size_t i = 0; i < 2 * capacity; i++)
            letters[i] = *letter_at(simulator, i);
        simulator->letters = letters;
        simulator->letter_capacity *= 2;
    }
    struct letter *letter = letter_at(simulator, simulator->posted++);
    letter->seat = seat;
    if (message->kind != MESSAGE_PRICE) {
        letter->message = *message;
        return;
    }
    /* Copying the whole of a message so soon after its fields were set would stall the processor.
     */
    letter->message = (struct message){.kind = MESSAGE_PRICE, .round = message->round};
    letter->message.price.value = message->price.value;
    letter->message.price.settled_rounds = message->price.settled_rounds;
    letter->message.price.thinking = message->price.thinking;
}

/* A real seller asks where things stand once a second, however long a round takes. Where the answer
 * left it nothing to do, or its link would lose what it does, so would the next until a round
 * closes or the link is back. */
static void doze_if_stuck(struct simulator *simulator, size_t seat,
                          const struct session_actions *actions)
{
    const struct coordinator *coordinator = simulator->coordinator;
    struct virtual_seller *seller = &simulator->sellers[seat];
    nanos blocked_for = links_blocked_for(&coordinator->links, seat,
                                          engine_elapsed(coordinator->engine, simulator->now));
    seller->is_dozing = actions->send_count == 0 || blocked_for > LONG_OUTAGE;
    if (seller->is_dozing)
        seller->wake_at =
            earlier(actions->ready_at, actions->send_count ? simulator->now + blocked_for : NEVER);
}

static void rouse(struct virtual_seller *seller, nanos now)
{
    if (seller->is_dozing)
        seller->wake_at = session_skip_retries(seller->session, now);
    seller->is_dozing = false;
}

static void step_seller(struct simulator *simulator, size_t seat, enum session_event_kind kind,
                        const struct message *message)
{
    struct virtual_seller *seller = &simulator->sellers[seat];
    struct session_event event = {kind, simulator->now, message};
    rouse(seller, simulator->now);
    const struct session_actions *actions = session_step(seller->session, &event);
    for (size_t i = 0; i < actions->send_count; i++)
        post(simulator, seat, &actions->sends[i]);
    seller->wake_at = actions->wake_at;
    seller->ready_at = actions->ready_at;
    struct coordinator *coordinator = simulator->coordinator;
    if (actions->failure && !coordinator->failure.kind)
        coordinator->failure =
            external_policies_failure(actions->failure, coordinator->scenario->seed);
    if (message && message->kind == MESSAGE_STATUS)
        doze_if_stuck(simulator, seat, actions);
}

/* Over TCP a status would come behind the outcomes that are under way, and so tell nothing. */
static void send(void *context, size_t seat, const struct message *message)
{
    struct simulator *simulator = context;
    if (message->kind == MESSAGE_STATUS && links_have_queue(&simulator->coordinator->links, seat))
        doze_if_stuck(simulator, seat,
                      &(struct session_actions){.ready_at = simulator->sellers[seat].ready_at});
    else
        step_seller(simulator, seat, SESSION_MESSAGE, message);
}

/* Nobody subscribes here, so each seller's prices come with its demand. */
static void publish(void *context, const struct message *message)
{
    struct simulator *simulator = context;
    for (size_t i = 0; i < simulator->seller_count; i++)
        rouse(&simulator->sellers[i], simulator->now);
}

struct simulator *simulator_new(struct coordinator *coordinator)
{
    size_t n = coordinator->scenario->seat_count;
    struct simulator *simulator = arena_new(&coordinator->arena, 1, sizeof *simulator);
    *simulator =
        (struct simulator){.coordinator = coordinator,
                           .sellers = arena_new(&coordinator->arena, n, sizeof *simulator->sellers),
                           .seller_count = n,
                           .letters = arena_new(&coordinator->arena, 8, sizeof(struct letter)),
                           .letter_capacity = 8};
    return simulator;
}

static nanos longest_round_trip(const struct seat *seat)
{
    nanos longest = 0;
    struct link link = seat->link;
    for (size_t i = 0; i <= seat->changes.link_count; i++) {
        link = i ? link_changed(link, seat->changes.links[i - 1].link) : link;
        longest = later(longest, link_round_trip(&link, 0) + link.paths[TO_MARKET].jitter +
                                     link.paths[TO_SELLER].jitter);
    }
    return longest;
}

void simulator_start(struct simulator *simulator)
{
    struct coordinator *coordinator = simulator->coordinator;
    coordinator_start(coordinator, (struct transport){send, publish, simulator}, 0);
    for (size_t i = 0; i < simulator->seller_count; i++) {
        struct virtual_seller *seller = &simulator->sellers[i];
        seller->profile = briefing_profile(coordinator->scenario, i, &coordinator->arena);
        struct session_config config = {
            .patience = NEVER, .round_trip = longest_round_trip(&coordinator->scenario->seats[i])};
        seller->session = session_new(&seller->profile, config, 0);
        step_seller(simulator, i, SESSION_CONNECTED, NULL);
    }
}

void simulator_free(struct simulator *simulator)
{
    for (size_t i = 0; i < simulator->seller_count; i++)
        session_free(simulator->sellers[i].session);
}

static void reset_clock(struct simulator *simulator)
{
    coordinator_reset_clock(simulator->coordinator, simulator->now);
    for (size_t i = 0; i < simulator->seller_count; i++) {
        session_postpone(simulator->sellers[i].session, -simulator->now);
        clock_shift(&simulator->sellers[i].wake_at, -simulator->now);
    }
    simulator->now = 0;
}

/* On a tie the seller goes first: a price that is ready at the deadline is in time. */
static void jump_to_next_timer(struct simulator *simulator)
{
    if (simulator->now > SIMULATOR_CLOCK_LIMIT)
        reset_clock(simulator);
    size_t first = 0;
    for (size_t i = 1; i < simulator->seller_count; i++) {
        if (simulator->sellers[i].wake_at < simulator->sellers[first].wake_at)
            first = i;
    }
    nanos market_at = coordinator_wake_at(simulator->coordinator);
    simulator->now = later(simulator->now, earlier(market_at, simulator->sellers[first].wake_at));
    if (simulator->sellers[first].wake_at <= market_at)
        step_seller(simulator, first, SESSION_WAKE, NULL);
    else
        coordinator_wake(simulator->coordinator, simulator->now);
}

bool simulator_advance(struct simulator *simulator, int64_t events)
{
    struct coordinator *coordinator = simulator->coordinator;
    for (; events > 0; events--) {
        if (coordinator_has_played_out(coordinator) || coordinator_is_over(coordinator))
            return false;
        if (simulator->collected == simulator->posted) {
            jump_to_next_timer(simulator);
            continue;
        }
        const struct letter *letter = letter_at(simulator, simulator->collected++);
        coordinator_receive(coordinator, letter->seat, &letter->message, simulator->now);
    }
    return true;
}

int64_t simulator_oldest_needed(const struct simulator *simulator)
{
    int64_t oldest = INT64_MAX;
    for (size_t i = 0; i < simulator->seller_count; i++)
        oldest = earlier(oldest, session_rounds_learnt(simulator->sellers[i].session));
    return oldest;
}
