/* What a replay needs of a stored run: when each answer came, and the prices that it led to. */
#pragma once

#include "market/core/nature/archive.h"
#include "market/core/scenario/scenario.h"

/* One seller in one round. */
struct recorded_play {
    double price;     /* in force */
    int64_t answered; /* as in struct price_status, and never NOT_RECORDED */
    nanos response;
    nanos round_trip;
    bool was_rejected;
    bool was_skipped; /* the seller gave no price for this round */
    bool is_used;     /* its price for this round came, in this round or a later one */
};

struct recorded_seat {
    const char *policy;       /* as results name it */
    const char *own_settings; /* as in Hello; NULL if it declared none */
    bool was_interrupted;     /* its process or its connection was not the same throughout */
    int64_t informed_by;      /* while rounds are added */
};

struct recording {
    const struct scenario *scenario; /* that the run had */
    int64_t rounds;                  /* how many there are, with round 0 */
    bool is_timed;                   /* otherwise `answered` is inferred from information ages */
    double *times;                   /* by round */
    struct recorded_play *plays;     /* by round, then seat */
    struct recorded_seat *seats;
    struct event *events;
    size_t event_count;
    size_t capacities[3];
    struct arena arena;
};

/* `policies` are by seat. A zeroed recording may be freed. */
void recording_init(struct recording *recording, const struct scenario *scenario,
                    const char *const *policies);
void recording_free(struct recording *recording);

/* These serve as visitors. Skipped rounds come after all the rounds. */
void recording_add_round(void *recording, const struct round_record *record);
void recording_add_event(void *recording, const struct event *event);
void recording_add_skip(void *recording, size_t seat, int64_t first, int64_t last);

/* Refuses a scenario with another number of seats. */
bool recording_suits(const struct recording *recording, const struct scenario *scenario,
                     struct error *error);

static inline struct recorded_play *recording_play(const struct recording *recording, int64_t round,
                                                   size_t seat)
{
    return &recording->plays[(size_t)round * recording->scenario->seat_count + seat];
}
