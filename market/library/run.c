#include "market/core/measure/summary.h"
#include "market/drivers/virtual/virtual.h"
#include "market/library/call.h"

#include <stdlib.h>

struct bertrand_run {
    struct scenario *scenario;
    struct external_runtime *runtime;
    struct virtual_run run;
    struct tally tally;
    struct bertrand_row *rows;
    size_t row_count;
    size_t row_capacity;
    double *signals;
    size_t signal_capacity;
    struct arena arena;
    /* Of the call in hand. */
    int64_t steps;
    struct figures figures;
    const char *summary;
    struct error *error;
};

static void keep_round(void *context, const struct round_record *record)
{
    struct bertrand_run *own = context;
    tally_add(&own->tally, record);
    for (size_t i = 0; i < own->scenario->seat_count; i++) {
        const struct price_status *status = &record->statuses[i];
        own->rows = arena_grow(&own->arena, own->rows, own->row_count, &own->row_capacity,
                               sizeof *own->rows);
        const struct signals *signals = &own->scenario->signals;
        for (size_t k = 0, at = own->row_count * signals->count; k < signals->count; k++, at++) {
            own->signals =
                arena_grow(&own->arena, own->signals, at, &own->signal_capacity, sizeof(double));
            own->signals[at] = record->signals[signal_place(&signals->items[k], i)];
        }
        own->rows[own->row_count++] = (struct bertrand_row){
            .price = record->prices[i],
            .demand = record->demands[i],
            .regret = record->regrets[i],
            .best_response = record->best_responses[i],
            .response_ms = status->response < 0 ? NAN : (double)status->response / MILLISECOND,
            .seconds = record->time / SECOND,
            .information_age = status->information_age,
            .missed = status->missed,
            .rejected = status->rejected,
            .forced = status->forced};
    }
}

static bool open_run(void *context)
{
    struct bertrand_run *own = context;
    if (!virtual_accepts(own->scenario, own->error) ||
        !external_policies_find(own->scenario, own->runtime, own->error))
        return false;
    tally_init(&own->tally, own->scenario, 1, &own->arena);
    virtual_init(&own->run, &(struct virtual_plan){own->scenario, &own->scenario->seed, 1,
                                                   .observer = {keep_round, own}});
    return true;
}

struct bertrand_run *bertrand_run_open(struct bertrand_scenario *scenario, struct error *error)
{
    struct bertrand_run *run = library_new(sizeof *run, error);
    if (!run)
        return NULL;
    run->scenario = &scenario->scenario;
    run->runtime = &scenario->runtime;
    run->error = error;
    if (library_call(open_run, run, error))
        return run;
    bertrand_run_free(run);
    return NULL;
}

void bertrand_run_free(struct bertrand_run *run)
{
    if (!run)
        return;
    virtual_free(&run->run);
    arena_free(&run->arena);
    free(run);
}

static bool advance(void *context)
{
    struct bertrand_run *own = context;
    own->row_count = 0;
    virtual_advance(&own->run, own->steps);
    if (own->run.failure->kind)
        *own->error = *own->run.failure;
    return !own->run.failure->kind;
}

bool bertrand_run_advance(struct bertrand_run *run, int64_t steps,
                          struct bertrand_progress *progress, struct error *error)
{
    run->steps = steps;
    run->error = error;
    bool ok = library_call(advance, run, error);
    *progress = (struct bertrand_progress){run->rows, run->row_count, run->tally.is_complete};
    return ok;
}

const double *bertrand_run_signals(const struct bertrand_run *run)
{
    return run->signals;
}

static json_t *drops_of(void *context)
{
    const struct bertrand_run *own = context;
    return drops_to_json(own->run.coordinator.dropped);
}

/* The text is not parsed again, since Jansson's reader passes over an allocation that fails. */
static bool summarise(void *context)
{
    struct bertrand_run *own = context;
    own->figures = figures_of(&own->tally, 0, &own->arena);
    const char *text = summary_write_text(&own->figures, own->scenario->title, &own->arena);
    own->summary = arena_format(&own->arena, "%.*s,\"dropped\":%s}", (int)strlen(text) - 1, text,
                                library_json(drops_of, own, &own->arena));
    return true;
}

const char *bertrand_run_summary(struct bertrand_run *run, struct error *error)
{
    return library_call(summarise, run, error) ? run->summary : NULL;
}
