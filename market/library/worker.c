#include "market/drivers/batch/worker_file.h"
#include "market/library/call.h"

#include <errno.h>

struct bertrand_worker {
    struct external_runtime runtime;
    struct worker_file file;
    struct batch_player player;
    struct arena arena; /* of the batch in hand */
    struct error *error;
};

struct bertrand_worker *bertrand_worker_open(int descriptor, const struct bertrand_host *host,
                                             const char *(*ask_model)(const void *, const char *),
                                             const char *(*ask_batch)(struct batch_call *,
                                                                      enum batch_verb),
                                             struct error *error)
{
    struct bertrand_worker *own = library_new(sizeof *own, error);
    if (own && worker_file_open(&own->file, descriptor)) {
        own->runtime = (struct external_runtime){.print = host->print,
                                                 .is_interrupted = host->is_interrupted,
                                                 .python = host->python,
                                                 .ask_model = ask_model,
                                                 .ask_batch = ask_batch,
                                                 .activity = &own->file.head->activity};
        own->player.runtime = &own->runtime;
        return own;
    }
    error_set(error, ERROR_RUNTIME, "cannot map the worker's file: %s", strerror(errno));
    free(own);
    return NULL;
}

static bool play(void *context)
{
    struct bertrand_worker *own = context;
    struct worker_file_head *head = own->file.head;
    struct bytes bytes;
    if (!worker_file_get(&own->file, &bytes, &own->arena))
        return fail_runtime(own->error, "cannot read the batch: %s", strerror(errno));
    const char *origin = bytes.data;
    if (!batch_player_load(&own->player, origin + strlen(origin) + 1, origin, own->error))
        return false;
    bytes = batch_play(&own->player, &head->batching, head->replicates, &own->arena, own->error);
    return bytes.data && (worker_file_put(&own->file, bytes) ||
                          fail_runtime(own->error, "cannot keep the results: %s", strerror(errno)));
}

bool bertrand_worker_play(struct bertrand_worker *worker, struct error *error)
{
    worker->error = error;
    bool ok = library_call(play, worker, error);
    arena_free(&worker->arena);
    worker->file.head->is_failure = !ok;
    return ok ||
           worker_file_put(&worker->file, (struct bytes){error->message, strlen(error->message)});
}

void bertrand_worker_end(struct bertrand_worker *worker)
{
    external_release(&worker->runtime);
}
