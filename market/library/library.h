/* libbertrand: the game, the policies and the virtual drivers, for a program that has a life of its
 * own, such as Python. It never exits, prints or handles a signal, and ignores the caller's locale.
 *
 * A function that can fail returns NULL or false, and fills the error. After that, the only call
 * left for the object concerned is the one that frees it. One thread may use an object at a time.
 */
#pragma once

#include "common/base/error.h"
#include "seller/external/backends/batch_call.h"
#include "seller/include/bertrand/policy.h"

#include <stddef.h>
#include <stdint.h>

#define EXPORTED __attribute__((visibility("default")))

/* A scenario must outlive the runs and markets that are made from it. */
struct bertrand_scenario;

/* How the caller serves the policies that are not built in. See struct external_runtime. */
struct bertrand_host {
    void (*print)(const char *bytes, size_t size);
    bool (*is_interrupted)(bool by_signal);
    const struct bertrand_policy *python;
};

/* Reads `size` bytes as the file `path` would be read. `settings` are as for --set, and end with
 * NULL. */
EXPORTED struct bertrand_scenario *bertrand_scenario_read(const char *bytes, size_t size,
                                                          const char *path,
                                                          const char *const *settings,
                                                          const struct bertrand_host *host,
                                                          struct error *error);
EXPORTED void bertrand_scenario_free(struct bertrand_scenario *scenario);

/* Where the outline has a `model`, this finds and tries it, and may add signals to the outline.
 * Runs and markets do that too. See struct external_runtime for `ask_model`, which may be NULL. */
EXPORTED bool bertrand_scenario_prepare(struct bertrand_scenario *scenario,
                                        const char *(*ask_model)(const void *, const char *),
                                        struct error *error);

/* JSON, with `model` (null, "python" or "plugin"), `rounds`, `last_round`, `seed`, `season_length`,
 * `signals`, `shown_signals`, `warnings`, `may_settle` (and so end early), the `bytes` that a run
 * needs, and `sellers`. A seller has `name`, `price`, `cost`, `stock`, and `outside`: null,
 * "python", "program" or "plugin". Once markets are open, no warning is about the policy of a seat
 * that their caller plays. */
EXPORTED const char *bertrand_scenario_outline(struct bertrand_scenario *scenario,
                                               struct error *error);

/* One virtual run, with all its figures. */
struct bertrand_run;

/* One seller's part in one round. */
struct bertrand_row {
    double price;
    double demand;
    double regret;
    double best_response;
    double response_ms; /* NaN if no price came */
    double seconds;
    int64_t information_age;
    bool missed;
    bool rejected;
    bool forced;
};

struct bertrand_progress {
    const struct bertrand_row *rows; /* since the last call, by round and then seat */
    size_t row_count;
    bool is_over;
};

EXPORTED struct bertrand_run *bertrand_run_open(struct bertrand_scenario *scenario,
                                                struct error *error);
EXPORTED void bertrand_run_free(struct bertrand_run *run);

/* Plays up to `steps` rounds, or events where time passes. */
EXPORTED bool bertrand_run_advance(struct bertrand_run *run, int64_t steps,
                                   struct bertrand_progress *progress, struct error *error);

/* Beside each of the latest rows, the seat's value of each of the outline's `signals`. */
EXPORTED const double *bertrand_run_signals(const struct bertrand_run *run);

/* JSON: the summary's figures so far, and `dropped`. */
EXPORTED const char *bertrand_run_summary(struct bertrand_run *run, struct error *error);

/* The Python side of a sweep's worker, which lasts as long as its process. It is no interface for
 * other programs: market/drivers/batch/worker_file.h has what goes in and out. */
struct bertrand_worker;

EXPORTED struct bertrand_worker *
bertrand_worker_open(int descriptor, const struct bertrand_host *host,
                     const char *(*ask_model)(const void *, const char *),
                     const char *(*ask_batch)(struct batch_call *, enum batch_verb),
                     struct error *error);
EXPORTED bool bertrand_worker_play(struct bertrand_worker *worker, struct error *error);

/* Sees off the programs that it has started. */
EXPORTED void bertrand_worker_end(struct bertrand_worker *worker);

/* Many markets in lockstep, stepped from outside. */
struct bertrand_markets;

/* The caller's arrays. The first is read, and the rest are written. */
struct bertrand_step {
    const double *offers; /* by market, then the caller's seats in order */
    double *demands;      /* likewise */
    double *profits;
    double *prices; /* likewise, then by seller: the newest that the seat may see */
    /* With seasons, likewise and for the next round: the seat's stock (-1 for no limit), the rounds
     * left in the season, and for each seller 1 if it is known to be sold out. */
    double *seasons;
};

/* `is_callers` is by seat. The others play their own policies. */
EXPORTED struct bertrand_markets *bertrand_markets_open(struct bertrand_scenario *scenario,
                                                        size_t count, const bool *is_callers,
                                                        struct error *error);
EXPORTED void bertrand_markets_free(struct bertrand_markets *markets);

/* From now on each reset and step also writes the signals to price the next round by: by market,
 * then the caller's seats, then as the outline's `shown_signals` lay them out. */
EXPORTED void bertrand_markets_show_signals(struct bertrand_markets *markets, double *signals);

/* Likewise each step writes the round's regrets: by market, then the caller's seats. */
EXPORTED void bertrand_markets_show_regrets(struct bertrand_markets *markets, double *regrets);

/* Starts them anew, before round 0. `seeds` has the low and then the high bits of each one's. */
EXPORTED bool bertrand_markets_reset(struct bertrand_markets *markets, const uint64_t *seeds,
                                     const struct bertrand_step *step, struct error *error);

/* Plays the next round in all of them. Every offer must be in its seller's range. */
EXPORTED bool bertrand_markets_step(struct bertrand_markets *markets,
                                    const struct bertrand_step *step, struct error *error);
