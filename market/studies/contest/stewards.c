#include "market/studies/contest/stewards.h"

#include "common/program/file.h"
#include "seller/external/runtime/hosting.h"

#include <stdlib.h>

enum {
    SCRATCH_BYTES = 64 << 20,
    PROCESS_LIMIT = 128 /* with threads */
};

/* One thread each, and one order of sets, so that games repeat and no entry takes another's core.
 */
static const char *const ENVIRONMENT[] = {
    "/usr/bin/env",      "PYTHONHASHSEED=0",  "PYTHONDONTWRITEBYTECODE=1",
    "PYTHONSAFEPATH=1",  "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1",
    "MKL_NUM_THREADS=1", "MALLOC_ARENA_MAX=1"};

static const struct entry *entry_of(const struct stewards *stewards, const struct outside *outside)
{
    for (size_t i = 0; i < stewards->entries.count; i++) {
        if (stewards->entries.items[i].path &&
            strcmp(stewards->entries.items[i].name, outside->label) == 0)
            return &stewards->entries.items[i];
    }
    return NULL;
}

/* Libraries reserve far more addresses than they use, so those only bound what is shared. */
static void add_limits(const struct stewards *stewards, struct command *command,
                       struct arena *arena)
{
    long long bytes = (long long)stewards->memory_mb << 20;
    for (size_t i = 0; i < COUNT_OF(ENVIRONMENT); i++)
        command_add(command, ENVIRONMENT[i]);
    command_add(command, stewards->limiter);
    command_add(command, arena_format(arena, "--data=%lld", bytes));
    command_add(command, arena_format(arena, "--as=%lld", 2 * bytes + (1LL << 30)));
    command_add(command, "--core=0");
    if (stewards->isolates) {
        command_add(command, arena_format(arena, "--nproc=%d", PROCESS_LIMIT));
        command_add(command, arena_format(arena, "--fsize=%d", SCRATCH_BYTES));
    }
    command_add(command, "--");
}

static void isolate(const struct stewards *stewards, const struct entry *entry,
                    const struct outside *outside, struct command *command, size_t preamble,
                    struct arena *arena)
{
    const char **secrets = arena_new(arena, stewards->entries.count + 1, sizeof *secrets);
    size_t count = 0;
    if (stewards->entries_folder)
        secrets[count++] = stewards->entries_folder;
    for (const struct entry *each = stewards->entries.items;
         each < stewards->entries.items + stewards->entries.count; each++) {
        if (each != entry && each->path && each->is_apart)
            secrets[count++] = each->path;
    }
    const char *home = entry->is_folder ? entry->path : file_folder_of(arena, entry->path);
    struct lodging lodging = {
        outside,          home,           entry->is_folder ? NULL : entry->path,
        {secrets, count}, .folder = home, .scratch_bytes = SCRATCH_BYTES};
    sandbox_wrap(&stewards->sandbox, &lodging, command, preamble, arena);
}

/* A policy of the host's own, from --with, gets the limits but no walls. */
static const char **confine(const struct contest_rules *rules, const struct outside *outside,
                            const char **words, struct arena *arena)
{
    const struct stewards *stewards = (const struct stewards *)rules;
    const struct entry *entry = entry_of(stewards, outside);
    struct command command = {0};
    add_limits(stewards, &command, arena);
    size_t preamble = command.count;
    for (; *words; words++)
        command_add(&command, *words);
    if (entry && stewards->isolates)
        isolate(stewards, entry, outside, &command, preamble, arena);
    const char **kept = memcpy(arena_new(arena, command.count + 1, sizeof *kept), command.words,
                               command.count * sizeof *kept);
    free(command.words);
    return kept;
}

bool stewards_take_charge(struct stewards *stewards, struct arena *arena, struct error *error)
{
    stewards->limiter = file_find_program("/usr/bin/prlimit", arena);
    if (!stewards->limiter)
        return fail_input(error,
                          "a contest needs /usr/bin/prlimit; install the package util-linux");
    if (stewards->isolates &&
        !sandbox_check(&stewards->sandbox, "a contest without --no-isolate", arena, error))
        return false;
    stewards->rules.confine = confine;
    hosting_host()->contest = &stewards->rules;
    return true;
}
