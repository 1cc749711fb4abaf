/* A batch: virtual runs of one scenario that differ in their seeds alone, with no journal. */
#pragma once

#include "market/drivers/batch/run_result.h"
#include "market/drivers/replay/recording.h"

/* The runs whose seeds are the scenario's plus first, first + stride, and so on. */
struct replicates {
    int64_t first;
    int64_t stride;
    size_t count;
};

static inline int64_t replicate_at(struct replicates replicates, size_t place)
{
    return replicates.first + (int64_t)place * replicates.stride;
}

/* How a scenario's runs may be played together. */
struct batching {
    size_t width;                  /* lanes */
    bool is_batched[SELLER_LIMIT]; /* by seat: whether its policy is a BatchSeller */
};

/* Set the first two fields, and zero the rest. It keeps the last scenario that it was given. */
struct batch_player {
    struct external_runtime *runtime;
    const struct recording *recording; /* makes the runs replays */
    const char *text;                  /* NULL unless that scenario is ready */
    struct scenario scenario;
};

/* Reads a scenario as if from the file `origin`, and finds its code, or checks that again. */
bool batch_player_load(struct batch_player *player, const char *text, const char *origin,
                       struct error *error);
void batch_player_free(struct batch_player *player);

/* Gives a result for each run, which may be its failure. The data are NULL where runs that were
 * played together have failed, so that it is not known which of them is at fault. */
struct bytes batch_play(struct batch_player *player, const struct batching *batching,
                        struct replicates replicates, struct arena *arena, struct error *error);
