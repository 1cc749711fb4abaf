#include "market/drivers/coordinator/path.h"

struct random_stream path_delay_draws(const struct seed *seeds, size_t width, size_t seat,
                                      enum direction direction, struct arena *arena)
{
    struct random_stream draws = {seeds, width, RANDOM_UNIFORM, RANDOM_LINK_DELAY,
                                  .strand = DIRECTION_COUNT * seat + direction};
    random_stream_open(&draws, arena);
    return draws;
}

void path_init(struct path *path, const struct link *link, const struct seed *seed, size_t seat,
               enum direction direction, int64_t first_round, struct arena *arena)
{
    size_t strand = DIRECTION_COUNT * seat + direction;
    *path = (struct path){
        link, direction, .losses = {seed, 1, RANDOM_UNIFORM, RANDOM_LINK_LOSS, .strand = strand},
        .delays = path_delay_draws(seed, 1, seat, direction, arena), .sent = first_round << 20};
    random_stream_open(&path->losses, arena);
}

/* In units of the link's jitter, at the quantile u. */
static double spread_at(enum jitter_shape shape, double u)
{
    switch (shape) {
    case JITTER_NORMAL:
        return normal_quantile(u);
    case JITTER_EXPONENTIAL:
        return -log(1 - u);
    case JITTER_PARETO:
        return 1 / sqrt(1 - u) - 1; /* Lomax with shape 2 */
    default:
        return 2 * u - 1;
    }
}

/* Gilbert's chain, with the given share of losses and mean length of a run. Runs are never shorter
 * than chance makes them. */
static double chance_of_loss(const struct path *path)
{
    const struct link_path *config = &path->link->paths[path->direction];
    double loss = config->loss + (1 - config->loss) * path->link->trace.loss;
    double goes_on = 1 - 1 / config->burst;
    if (goes_on <= loss || loss == 0)
        return loss;
    return path->was_lost ? goes_on : loss / (1 - loss) / config->burst;
}

nanos path_transmit(struct path *path, double elapsed)
{
    const struct link_path *config = &path->link->paths[path->direction];
    int64_t number = path->sent++;
    if (link_blocked_for(path->link, path->direction, elapsed) > 0)
        return NEVER;
    double chance = chance_of_loss(path);
    path->was_lost = chance > 0 && *random_stream_at(&path->losses, number) < chance;
    if (path->was_lost)
        return NEVER;
    double spread = spread_at((enum jitter_shape)config->distribution,
                              *random_stream_at(&path->delays, number));
    double delay = (double)config->latency + spread * (double)config->jitter +
                   trace_at(&path->link->trace, elapsed).round_trip / 2;
    return llrint(range_clamp((struct range){0, (double)LONGEST_DELAY}, delay));
}
