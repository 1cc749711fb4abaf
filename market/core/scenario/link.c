#include "market/core/scenario/link.h"

#include "common/config/yaml.h"

#include <math.h>

static const char *const MODELS[] = {"messages", "tcp", NULL};
static const char *const SHAPES[] = {"uniform", "normal", "exponential", "pareto", NULL};

const struct link PERFECT_LINK = {.paths = {{.burst = 1}, {.burst = 1}}};

static const struct key OUTAGE_KEYS[] = {
    {KEY("at", key_duration, struct outage, at), .required = true},
    {KEY("for", key_duration, struct outage, lasts), .required = true, .above_low = true},
    {KEY("every", key_duration, struct outage, every), .above_low = true},
    {0},
};

static bool read_outages(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    struct outages *outages = field;
    *outages = (struct outages){.is_given = node != NULL};
    return !node || keys_read_list(OUTAGE_KEYS, node, "an outage", sizeof(struct outage),
                                   (void **)&outages->items, &outages->count, reading);
}

static const struct node *write_outages(const struct key *key, const void *field,
                                        struct arena *arena)
{
    const struct outages *outages = field;
    if (outages->is_given && outages->count == 0)
        return node_new(arena, NODE_LIST, NULL);
    return keys_write_list(OUTAGE_KEYS, outages->items, sizeof(struct outage), outages->count,
                           arena);
}

static const struct key_type key_outages = {false, read_outages, write_outages};

static const struct key PATH_KEYS[] = {
    {KEY("latency", key_duration, struct link_path, latency)},
    {KEY("jitter", key_duration, struct link_path, jitter)},
    {KEY("distribution", key_choice, struct link_path, distribution), .choices = SHAPES},
    {KEY("loss", key_number, struct link_path, loss), PROBABILITY},
    {KEY("burst", key_number, struct link_path, burst), .limits = {1, 1e6}},
    {0},
};

const struct key LINK_KEYS[] = {
    {KEY("model", key_choice, struct link_config, given.model), .choices = MODELS},
    {.name = "", .offset = offsetof(struct link_config, both_ways), .keys = PATH_KEYS},
    {KEY("up", key_section, struct link_config, given.paths[TO_MARKET]), .keys = PATH_KEYS},
    {KEY("down", key_section, struct link_config, given.paths[TO_SELLER]), .keys = PATH_KEYS},
    {KEY("trace", key_trace, struct link_config, given.trace)},
    {KEY("outages", key_outages, struct link_config, given.outages)},
    {0},
};

static struct link_path path_changed(struct link_path path, const struct link_path *keys)
{
    return (struct link_path){keys->latency < 0 ? path.latency : keys->latency,
                              keys->jitter < 0 ? path.jitter : keys->jitter,
                              keys->distribution < 0 ? path.distribution : keys->distribution,
                              isnan(keys->loss) ? path.loss : keys->loss,
                              isnan(keys->burst) ? path.burst : keys->burst};
}

static bool read_link(const struct key *key, const struct node *node, void *field,
                      const struct key_reading *reading)
{
    return key_section.read(key, node, field, reading);
}

/* It has no key that is new to an earlier release, unless the scenario has. */
static const struct node *write_link(const struct key *key, const void *field, struct arena *arena)
{
    struct link_config keys = *(const struct link_config *)field;
    keys.both_ways = path_changed((struct link_path){.burst = NAN}, &keys.both_ways);
    keys.given.model = keys.given.model == LINK_MESSAGES ? -1 : keys.given.model;
    keys.given.outages.is_given = false;
    return key_section.write(key, &keys, arena);
}

const struct key_type key_link = {false, read_link, write_link};

struct link link_changed(struct link link, const struct link_config *keys)
{
    const struct link *given = &keys->given;
    link.model = given->model < 0 ? link.model : given->model;
    for (size_t i = 0; i < DIRECTION_COUNT; i++)
        link.paths[i] =
            path_changed(path_changed(link.paths[i], &keys->both_ways), &given->paths[i]);
    link.trace = given->trace.count ? given->trace : link.trace;
    link.outages = given->outages.is_given ? given->outages : link.outages;
    return link;
}

struct link link_between(const struct link *from, const struct link *to, double share)
{
    struct link link = *to;
    for (size_t i = 0; share < 1 && i < DIRECTION_COUNT; i++) {
        const struct link_path *old = &from->paths[i];
        struct link_path *path = &link.paths[i];
        path->latency = old->latency + llrint(share * (double)(path->latency - old->latency));
        path->jitter = old->jitter + llrint(share * (double)(path->jitter - old->jitter));
        path->loss = old->loss + share * (path->loss - old->loss);
        path->burst = old->burst + share * (path->burst - old->burst);
    }
    return link;
}

bool link_is_perfect(const struct link *link)
{
    for (size_t i = 0; i < DIRECTION_COUNT; i++) {
        if (link->paths[i].latency > 0 || link->paths[i].jitter > 0 || link->paths[i].loss > 0)
            return false;
    }
    return link->trace.count == 0 && link->outages.count == 0;
}

nanos link_round_trip(const struct link *link, double elapsed)
{
    return link->paths[TO_MARKET].latency + link->paths[TO_SELLER].latency +
           (nanos)trace_at(&link->trace, elapsed).round_trip;
}

nanos link_blocked_for(const struct link *link, enum direction direction, double elapsed)
{
    if (link->paths[direction].loss == 1)
        return LONGEST_DELAY;
    double left = ceil(trace_at(&link->trace, elapsed).blocked_for);
    for (size_t i = 0; i < link->outages.count; i++) {
        const struct outage *outage = &link->outages.items[i];
        double into = elapsed - (double)outage->at;
        if (into >= 0 && outage->every > 0)
            into = fmod(into, (double)outage->every);
        if (into >= 0)
            left = greatest(left, (double)outage->lasts - into);
    }
    return (nanos)left;
}

const char *link_config_describe(const struct link_config *keys, struct arena *arena)
{
    struct link_config brief = *keys;
    brief.given.trace.count = 0;
    struct node *map = keys_write_map(LINK_KEYS, &brief, arena);
    const struct trace *trace = &keys->given.trace;
    if (trace->count)
        node_put(arena, map, "trace", node_text(arena, trace->file ? trace->file : "", NULL));
    return yaml_write_line(arena, map);
}
