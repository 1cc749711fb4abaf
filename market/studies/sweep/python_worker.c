#include "market/studies/sweep/python_worker.h"

#include "common/base/path.h"
#include "market/core/scenario/external_model.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/batch/worker_file.h"
#include "seller/external/backends/process_pool.h"
#include "seller/external/runtime/runtime.h"

#include <sys/mman.h>
#include <unistd.h>

/* A worker has one of each. */
static struct worker_file file;
static const struct cell *current;
static struct scenario scenario; /* of that cell, for its names alone */
static const char **command;     /* NULL if that cell is not played so */
static bool is_unavailable;

/* Python cannot load a library that was built with a sanitizer. */
static const char *find_library(struct arena *arena)
{
#if defined(BERTRAND_SANITIZE) || defined(__SANITIZE_THREAD__)
    return NULL;
#else
    const char *folder = file_folder_of(arena, file_real_path(arena, "/proc/self/exe"));
    const char *path = arena_format(arena, "%s/../lib/libbertrand.so", folder);
    return file_is_regular(path) ? path : NULL;
#endif
}

static const struct external_policy *code_in(size_t seat)
{
    const struct external_model *model = external_model_of(&scenario);
    if (seat < scenario.seat_count)
        return seat_external_policy(&scenario.seats[seat]);
    return model ? model->code : NULL;
}

/* The last word only keeps the modules of different folders in different processes. */
static const char **command_for(const struct cell *cell)
{
    struct error ignored;
    scenario_free(&scenario);
    if (!scenario_read_text(&scenario, cell->scenario, cell->origin, (struct overrides){0},
                            &ignored))
        return NULL;
    struct arena *arena = &scenario.arena;
    const char *folders = file_folder_of(arena, cell->origin);
    for (size_t i = 0; i <= scenario.seat_count; i++) {
        const char *folder = code_in(i) ? file_folder_of(arena, code_in(i)->words.items[0]) : "";
        if (*folder && !strstr(folders, arena_format(arena, " [%s]", folder)))
            folders = arena_format(arena, "%s [%s]", folders, folder);
    }
    const char *words[] = {external_find_python(arena, &ignored),
                           "-m",
                           "bertrand_seller.worker",
                           find_library(arena),
                           arena_format(arena, "/proc/%d/fd/%d", getpid(), file.descriptor),
                           folders,
                           NULL};
    return words[0] && words[3] ? memcpy(arena_new(arena, 1, sizeof words), words, sizeof words)
                                : NULL;
}

static nanos patience_in(int64_t round)
{
    return later(scenario.timing.patience, round > 0 ? SECOND : LEAST_TIME_TO_START);
}

static void explain(struct subprocess *process, struct seed seed, bool was_interrupted,
                    struct error *error)
{
    const struct external_activity *activity = &file.head->activity;
    size_t seat = activity->seat < scenario.seat_count ? activity->seat : scenario.seat_count;
    while (!code_in(seat)) /* no code has run yet */
        seat = (seat + 1) % (scenario.seat_count + 1);
    struct external_policy code = *code_in(seat);
    code.interpreter = command[0];
    struct seller_profile profile = scenario_profile(&scenario, seat % scenario.seat_count);
    struct external_instance instance = {.seller = seat < scenario.seat_count ? &profile : NULL,
                                         .external = &code,
                                         .runtime = process->runtime,
                                         .round = activity->round};
    process_explain_silence(&instance, process, patience_in(instance.round), was_interrupted, true);
    *error = external_policies_failure(&instance.failure, seed);
}

/* Only the time within one call to a user's code counts against the patience. */
static const char *await_line(struct subprocess *process, struct waiting *waiting)
{
    const struct external_activity *activity = &file.head->activity;
    const char *line = NULL;
    for (uint64_t calls = activity->calls; !(line = subprocess_take_line(process));) {
        if (!waiting->was_interrupted && (!activity->is_running || activity->calls != calls))
            waiting->left = patience_in(activity->round);
        calls = activity->calls;
        if (!subprocess_wait(process, waiting))
            return NULL;
    }
    return line;
}

/* A new one says that it is ready. */
static struct subprocess *take_process(struct arena *arena)
{
    struct external_instance instance = {.external = &(struct external_policy){.label = ""},
                                         .runtime = runtime_of_process()};
    struct subprocess *process = process_pool_take(&instance, command, arena);
    if (!process)
        return NULL;
    file.head->activity.is_running = true;
    file.head->activity.round = BEFORE_PLAY;
    process->is_muted = true;
    subprocess_write(process, "ready?\n", 7);
    is_unavailable = !await_line(process, &(struct waiting){.left = patience_in(BEFORE_PLAY)});
    file.head->activity.is_running = false;
    process->is_muted = false;
    process->tail[0] = '\0';
    if (is_unavailable)
        subprocess_free(process);
    return is_unavailable ? NULL : process;
}

static bool put_request(const struct cell *cell, const struct batching *batching,
                        struct replicates replicates, struct arena *arena)
{
    file.head->batching = *batching;
    file.head->replicates = replicates;
    char *text = arena_format(arena, "%s\n%s", cell->origin, cell->scenario);
    struct bytes request = {text, strlen(text) + 1};
    text[strlen(cell->origin)] = '\0';
    return worker_file_put(&file, request);
}

/* Returns whether every run has succeeded. */
static bool take_answer(size_t count, struct bytes *results, struct arena *arena,
                        struct error *error)
{
    struct bytes answer;
    if (!worker_file_get(&file, &answer, arena))
        return fail_runtime(error, "its results could not be read");
    if (file.head->is_failure)
        return fail_runtime(error, "%s", answer.data);
    *results = answer;
    const struct run_result *runs = run_results_decode(answer, count, arena);
    while (count > 0 && !runs[count - 1].failure)
        count--;
    return count == 0;
}

bool python_worker_play(const struct cell *cell, const struct batching *batching,
                        struct replicates replicates, struct bytes *results, struct arena *arena,
                        struct error *error)
{
    if (!file.head && !is_unavailable)
        is_unavailable = !worker_file_open(&file, memfd_create("bertrand", MFD_CLOEXEC));
    if (cell != current && !is_unavailable)
        command = command_for(cell);
    current = cell;
    struct subprocess *process = command && !is_unavailable ? take_process(arena) : NULL;
    if (!process)
        return false;
    bool is_asked = put_request(cell, batching, replicates, arena);
    subprocess_write(process, "play\n", is_asked ? 5 : 0);
    struct waiting waiting = {0};
    const char *line = is_asked ? await_line(process, &waiting) : "declined";
    if (!line)
        explain(process, seed_after(scenario.seed, (uint64_t)replicates.first),
                waiting.was_interrupted, error);
    else if (strcmp(line, "declined") == 0)
        command = NULL;
    /* After a failure nothing of it is trusted, or left running. */
    if (line && command && take_answer(replicates.count, results, arena, error))
        process_pool_keep(process);
    else
        subprocess_free(process);
    return command != NULL;
}
