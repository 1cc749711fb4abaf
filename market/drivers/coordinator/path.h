/* What becomes of each packet in one direction of a link: whether it is lost, and how long it
 * takes. The draws are addressed by the packet's number, so they repeat with the seed. */
#pragma once

#include "common/math/random.h"
#include "market/core/scenario/link.h"

struct path {
    const struct link *link; /* as it stands */
    enum direction direction;
    struct random_stream losses;
    struct random_stream delays;
    int64_t sent;
    bool was_lost; /* the last packet, by chance */
};

/* The uniform draws behind the delays, by packet, for a seed in each lane. */
struct random_stream path_delay_draws(const struct seed *seeds, size_t width, size_t seat,
                                      enum direction direction, struct arena *arena);

/* A resumed run, whose first round is not 0, draws afresh. */
void path_init(struct path *path, const struct link *link, const struct seed *seed, size_t seat,
               enum direction direction, int64_t first_round, struct arena *arena);

/* Sends a packet, `elapsed` nanoseconds after play began. Returns its delay, or NEVER. */
nanos path_transmit(struct path *path, double elapsed);
