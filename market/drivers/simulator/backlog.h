/* An archive in memory, for runs without a journal. It keeps only the rounds that a seller may yet
 * ask for. */
#pragma once

#include "market/core/nature/archive.h"

/* Set the first four, and zero the rest. */
struct backlog {
    size_t seat_count;
    size_t signal_size;
    /* The first round still needed. May be NULL, to keep all. */
    int64_t (*oldest_needed)(const void *context);
    const void *context;
    int64_t first; /* the round of the first row */
    size_t count;
    size_t capacity;
    double *rows;
};

struct archive backlog_archive(struct backlog *backlog);
void backlog_free(struct backlog *backlog);
