/* What a sweep plays: cells, each a resolved scenario, times seeds. */
#pragma once

#include "common/base/name_index.h"
#include "market/core/scenario/scenario.h"
#include "market/drivers/batch/batch.h"

enum {
    CELL_LIMIT = 100000,
    SEED_LIMIT = 1000000
};

/* The key whose values are the scenarios, where there are several. It comes first. */
#define MARKET_KEY "scenario"

struct cell {
    const char *scenario; /* as YAML; its seed is that of the first replicate */
    const char **values;  /* one for each of the plan's keys */
    /* The rest is for playing it, and is not stored. */
    const char *origin;        /* the scenario's file, beside which policies lie */
    size_t batch_size;         /* how many of its runs a worker is given at once */
    size_t width;              /* how many are played side by side */
    const bool *batched_seats; /* as in struct batching; NULL if there is none */
    bool has_python;           /* a policy or the model is a class */
};

enum ranking {
    RANK_BY_REGRET,
    RANK_BY_REVENUE,
    RANK_BY_PROFIT,
    RANKING_COUNT
};

extern const char *const RANKINGS[RANKING_COUNT + 1];

struct entrant {
    const char *name;
    const char *absence; /* why it could not start; NULL if it plays */
};

/* Of a tournament. A contest is one that has entrants. */
struct league_config {
    enum ranking ranking;
    struct entrant *entrants; /* those that play are in the order of the cells */
    size_t entrant_count;
    /* It was begun by a release in which the game of all did not grow with its seats, and an entry
     * that never gave a price was ranked like any other. It keeps those rules. */
    bool has_first_rules;
};

/* How a sweep's runs are played. Those of two media are never mixed. */
enum medium {
    MEDIUM_VIRTUAL,
    MEDIUM_LOCAL,  /* over sockets, with a process for each seller */
    MEDIUM_SERVED, /* with sellers from elsewhere */
    MEDIUM_REPLAY,
    MEDIUM_COUNT
};

extern const char *const MEDIUM_NAMES[MEDIUM_COUNT];

/* A zeroed plan is empty and ready. */
struct plan {
    const char *title;
    const char *command;
    enum medium medium;
    const char *replayed;              /* the digest of the run that is replayed, or NULL */
    const struct recording *recording; /* of that run; it is not stored */
    bool is_pooled;                    /* its results are also given as means over its markets */
    bool is_tournament;
    struct league_config league;
    struct texts keys; /* what tells the cells apart */
    struct cell *cells;
    size_t cell_count;
    size_t cell_capacity;
    int64_t seeds;
    size_t workers; /* how many runs are held in memory at once */
    /* For `seed: random`: one draw serves all cells, so that they meet the same shocks. */
    struct seed drawn_seed;
    bool uses_drawn_seed;
    struct name_index tried; /* external policies */
    struct name_index warned;
    struct arena arena;
};

static inline bool plan_uses_sockets(const struct plan *plan)
{
    return plan->medium == MEDIUM_LOCAL || plan->medium == MEDIUM_SERVED;
}

/* Resolves and checks one more cell, and tries its external policies. `values` is copied. */
bool plan_add_cell(struct plan *plan, const struct node *root, struct overrides overrides,
                   const char *const *values, struct error *error);

/* A cell's settings in a few words, such as "timing.period=5ms". */
const char *plan_cell_label(const struct plan *plan, size_t cell, struct arena *arena);

/* Reads the value of --rank, if there is one. */
bool ranking_parse(const char *text, enum ranking *ranking, struct error *error);

/* How the first differs from the second in anything but its number of seeds and how long it waits
 * for sellers, as a phrase. NULL if it does not. */
const char *plan_difference(const struct plan *a, const struct plan *b, struct arena *arena);

/* The label of an external policy whose files differ between the two, or NULL. */
const char *plan_changed_policy(const struct plan *before, const struct plan *after,
                                struct arena *arena);

void plan_free(struct plan *plan);
