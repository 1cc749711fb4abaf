#include "market/core/scenario/trace.h"

#include <math.h>

#define LONGEST_MS (366.0 * 24 * 3600 * 1000)

static double offset_of(const struct trace *trace, size_t sample)
{
    return sample < trace->count
               ? (trace->samples[sample].seconds - trace->samples[0].seconds) * SECOND
               : trace->period;
}

struct trace_state trace_at(const struct trace *trace, double elapsed)
{
    if (trace->count == 0)
        return (struct trace_state){0};
    double time = fmod(elapsed, trace->period);
    size_t low = 0;
    for (size_t high = trace->count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        *(offset_of(trace, middle) <= time ? &low : &high) = middle;
    }
    return (struct trace_state){trace->samples[low].round_trip,
                                greatest(trace->samples[low].outage_end - time, 0)};
}

/* A ping is lost if either of its two packets is. */
static void mark_losses(struct trace *trace, double first_answer)
{
    double answer = first_answer;
    double answered = 0;
    double lost = 0;
    for (size_t first = 0, end = 0; first < trace->count; first = end + 1) {
        for (end = first; end < trace->count && isnan(trace->samples[end].milliseconds);)
            trace->samples[end++].round_trip = answer * MILLISECOND;
        for (size_t i = first; end - first >= TRACE_OUTAGE && i < end; i++)
            trace->samples[i].outage_end = offset_of(trace, end);
        lost += end - first < TRACE_OUTAGE ? (double)(end - first) : 0;
        if (end < trace->count) {
            answer = trace->samples[end].milliseconds;
            trace->samples[end].round_trip = answer * MILLISECOND;
            answered++;
        }
    }
    trace->loss = 1 - sqrt(answered / (answered + lost));
}

bool trace_resolve(struct trace *trace, struct error *error)
{
    double first_answer = NAN;
    for (size_t i = trace->count; i-- > 0;) {
        const struct trace_sample *sample = &trace->samples[i];
        if (sample->milliseconds < 0 || sample->milliseconds > LONGEST_MS)
            return fail_input(error, "at %.15g seconds, %.15g ms cannot be a round trip",
                              sample->seconds, sample->milliseconds);
        if (i > 0 && !(sample->seconds - sample[-1].seconds >= 1e-9))
            return fail_input(error, "the seconds must rise, but %.15g follows %.15g",
                              sample->seconds, sample[-1].seconds);
        first_answer = isnan(sample->milliseconds) ? first_answer : sample->milliseconds;
    }
    if (isnan(first_answer))
        return fail_input(error, "it holds no round trip; expected what ping prints, or a CSV with "
                                 "seconds and milliseconds");
    double count = (double)trace->count;
    trace->period = count > 1 ? offset_of(trace, trace->count - 1) * count / (count - 1) : SECOND;
    if (trace->period > LONGEST_MS * MILLISECOND)
        return fail_input(error, "it spans more than 366 days; are its times in seconds?");
    mark_losses(trace, first_answer);
    return true;
}

static bool read_file(struct trace *trace, const struct node *name,
                      const struct key_reading *reading)
{
    struct arena *scratch = arena_within(reading->arena);
    const char *text = node_read_file(name, scratch, reading->error);
    trace->file = name->text;
    bool ok = text && trace_parse(trace, text, reading->arena, reading->error) &&
              trace_resolve(trace, reading->error);
    if (text && !ok)
        error_prefix(reading->error, "%s: ", node_path(name, scratch));
    arena_free(scratch);
    return ok;
}

struct listed_trace {
    const char *file;
    struct numbers seconds;
    const struct node *milliseconds; /* with null for a lost one */
};

static const struct key LISTED_KEYS[] = {
    {KEY("file", key_text, struct listed_trace, file)},
    {KEY("seconds", key_numbers, struct listed_trace, seconds), .required = true, ANY_NUMBER},
    {KEY("milliseconds", key_node, struct listed_trace, milliseconds), .required = true},
    {0},
};

static bool read_listed(struct trace *trace, const struct node *map,
                        const struct key_reading *reading)
{
    static const struct key ROUND_TRIP = {.name = "milliseconds", .type = &key_number, ANY_NUMBER};
    struct listed_trace listed;
    if (!keys_read(LISTED_KEYS, map, "'trace'", &listed, reading))
        return false;
    size_t count = listed.seconds.count;
    if (listed.milliseconds->kind != NODE_LIST || listed.milliseconds->count != count)
        return fail_at(map, reading->error,
                       "trace: 'seconds' and 'milliseconds' must be lists of one length");
    *trace = (struct trace){.file = listed.file,
                            .samples = arena_new(reading->arena, count, sizeof *trace->samples),
                            .count = count};
    for (size_t i = 0; i < count; i++) {
        const struct node *value = listed.milliseconds->entries[i].value;
        trace->samples[i].seconds = listed.seconds.values[i];
        if (!key_read(&ROUND_TRIP, value->kind == NODE_NULL ? NULL : value,
                      &trace->samples[i].milliseconds, reading))
            return false;
    }
    return true;
}

static bool read_trace(const struct key *key, const struct node *node, void *field,
                       const struct key_reading *reading)
{
    struct trace *trace = field;
    *trace = (struct trace){0};
    if (!node)
        return true;
    if (node->kind != NODE_SCALAR && !read_listed(trace, node, reading))
        return false;
    if (node->kind == NODE_SCALAR ? read_file(trace, node, reading)
                                  : trace_resolve(trace, reading->error))
        return true;
    error_prefix(reading->error, "trace: ");
    node_locate(node, reading->error);
    return false;
}

static const struct node *write_trace(const struct key *key, const void *field, struct arena *arena)
{
    const struct trace *trace = field;
    if (trace->count == 0)
        return NULL;
    struct node *milliseconds = node_new(arena, NODE_LIST, NULL);
    struct listed_trace listed = {
        trace->file, {arena_doubles(arena, trace->count), trace->count}, milliseconds};
    for (size_t i = 0; i < trace->count; i++) {
        double value = trace->samples[i].milliseconds;
        listed.seconds.values[i] = trace->samples[i].seconds;
        node_append(arena, milliseconds, NULL,
                    isnan(value) ? node_new(arena, NODE_NULL, NULL) : node_number(arena, value));
    }
    return keys_write_map(LISTED_KEYS, &listed, arena);
}

const struct key_type key_trace = {false, read_trace, write_trace};
