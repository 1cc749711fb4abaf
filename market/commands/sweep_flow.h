/* What the commands built on a sweep share: flags, playing, and writing up. */
#pragma once

#include "common/program/cli.h"
#include "market/studies/sweep/results.h"
#include "market/studies/sweep/runner.h"

extern const struct cli_flag SWEEP_FLAGS[];

struct sweep_kind {
    const char *command;
    /* Sets the plan's keys and adds its cells. */
    bool (*plan)(struct plan *plan, const struct cli_call *call, void *context,
                 struct error *error);
    void *context;
    enum medium medium;
    struct socket_player player; /* for a medium that has sockets */
    const char *folder;          /* if the call names none */
};

/* Plans, plays and writes up. Returns the exit status, or CLI_FAILED. */
int sweep_flow_run(const struct sweep_kind *kind, const struct cli_call *call, struct error *error);

/* Writes the files and prints the results. Failed runs give status 1, and so do missing ones if
 * the store should be complete. */
int sweep_flow_write_up(struct store *store, const struct plan *plan, const struct cli_call *call,
                        bool should_be_complete, struct error *error);

/* Adds a cell for each pair of policies in each order, on one market. `seats` are the paths of the
 * seats' policies, which follow the `shared` overrides. */
struct pairings {
    const struct node *root;
    struct overrides shared;
    struct texts seats;
    struct texts policies;
    const char *const *labels;
    const char *market;
};

bool sweep_flow_add_pairs(struct plan *plan, const struct pairings *pairings, struct error *error);

/* The items of A,B,C. A comma within brackets or quotes is part of its item. */
bool sweep_flow_split(const char *text, const char *flag, struct texts *items, struct arena *arena,
                      struct error *error);

/* What results call each of these policies: an external one by its label, unless two share it. */
const char **sweep_flow_labels(struct texts policies, struct arena *arena);
