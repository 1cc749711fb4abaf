/* Running totals of a run, in memory that does not grow with it. Round 0 is only in the digest. */
#pragma once

#include "market/core/measure/closing.h"
#include "market/core/measure/digest.h"
#include "market/core/measure/histogram.h"
#include "market/core/nature/archive.h"

enum total {
    TOTAL_REVENUE, /* price x demand, as drawn */
    TOTAL_PROFIT,  /* (price - cost) x demand, as drawn */
    TOTAL_REGRET,
    TOTAL_BEST_PAYOFF,
    TOTAL_PRICE,
    TOTAL_SQUARED_DISTANCE, /* from the Nash price */
    TOTAL_CHEAPEST,         /* rounds with the lowest price; a tie is shared */
    TOTAL_COUNT
};

/* The totals as they stood after one round. */
struct checkpoint {
    int64_t round;
    double *totals; /* by seat, then total, then lane */
};

/* Sums over the price statuses. */
enum status_total {
    STATUS_INFORMATION_AGE,
    STATUS_MISSED,
    STATUS_REJECTED,
    STATUS_TOTAL_COUNT
};

enum duration_kind {
    DURATION_RESPONSE,
    DURATION_ROUND_TRIP,
    DURATION_KIND_COUNT
};

struct status_totals {
    int64_t *sums;               /* by enum status_total, then lane */
    struct histogram *durations; /* by enum duration_kind, then lane */
    int64_t instant_rounds; /* with durations of 0 in all lanes; the histograms leave these out */
    /* From the events. */
    const char *policy;
    int64_t disconnections;
    bool is_connected;
};

struct tally {
    const struct scenario *scenario;
    size_t width;
    struct nature nature; /* with the parameters of the last round added, in a scheduled market */
    double *nash;         /* of that round; NULL if it has none */
    double *recorded;     /* the last round's benchmarks, where the game records them; else NULL */
    size_t recorded_at;   /* in a record's signals */
    struct closing_window window;
    bool is_complete;        /* the last round has been added, of the lanes that will be read */
    struct checkpoint now;   /* `round` is -1 before round 0 */
    double time;             /* at the last close, in nanoseconds */
    const nanos *lane_times; /* as in that round's record */
    struct status_totals *statuses; /* by seat */
    /* Ten a decade, counted back from the last round, so that T / 10 is among them. */
    struct checkpoint *checkpoints;
    size_t checkpoint_count;
    size_t checkpoints_reached;
    struct digester *digester;
    struct arena *arena;
};

void tally_init(struct tally *tally, const struct scenario *scenario, size_t width,
                struct arena *arena);
void tally_add(struct tally *tally, const struct round_record *record);
void tally_add_event(struct tally *tally, const struct event *event);

/* Names each seat's policy, in place of the scenario. */
void tally_name_policies(struct tally *tally, const char *const *policies);

/* The tally as a visitor of rounds, and of events. */
struct round_visitor tally_visitor(struct tally *tally);
struct event_visitor tally_listener(struct tally *tally);

/* One seller's total, or with the seat ALL_SELLERS their sum. */
#define ALL_SELLERS SIZE_MAX
double tally_total(const struct tally *tally, const struct checkpoint *checkpoint, enum total total,
                   size_t seat, size_t lane);
