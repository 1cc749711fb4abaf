/* The file in memory through which a sweep's worker has a Python process play a batch. Both map its
 * head. The rest holds the worker's request, and then the answer. */
#pragma once

#include "market/drivers/batch/batch.h"

struct worker_file_head {
    struct external_activity activity;
    struct batching batching;
    struct replicates replicates;
    /* Of the rest. A request is the scenario's origin and its text, each with its end. An answer is
     * the results, or the message of a failure. */
    size_t size;
    bool is_failure;
};

struct worker_file {
    int descriptor;
    struct worker_file_head *head;
};

/* Takes the descriptor, which may be -1. All three set errno if they fail. */
bool worker_file_open(struct worker_file *file, int descriptor);
bool worker_file_put(const struct worker_file *file, struct bytes bytes);
bool worker_file_get(const struct worker_file *file, struct bytes *bytes, struct arena *arena);
