#include "market/studies/contest/limits.h"

#include "common/program/file.h"
#include "market/studies/contest/python_paths.h"
#include "seller/external/runtime/runtime.h"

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

/* In place of -m. Python 3.10 does not know PYTHONSAFEPATH, and would let an entry's random.py
 * stand in for its own. */
static const char RUN_MODULE[] =
    "import sys; sys.path[:] = filter(None, sys.path); import runpy; "
    "runpy.run_module(sys.argv.pop(1), run_name='__main__', alter_sys=True)";

static const struct entry *entry_of(const struct contest_limits *limits,
                                    const struct external_policy *external)
{
    for (size_t i = 0; i < limits->entries.count; i++) {
        if (limits->entries.items[i].path &&
            strcmp(limits->entries.items[i].name, external->label) == 0)
            return &limits->entries.items[i];
    }
    return NULL;
}

/* Libraries reserve far more addresses than they use, so those only bound what is shared. */
static void add_limits(const struct contest_limits *limits, struct command *command,
                       struct arena *arena)
{
    long long bytes = (long long)limits->memory_mb << 20;
    for (size_t i = 0; i < COUNT_OF(ENVIRONMENT); i++)
        command_add(command, ENVIRONMENT[i]);
    /* Java otherwise sizes itself by the machine, and reserves more than the limit at once. */
    command_add(
        command,
        arena_format(
            arena,
            "JAVA_TOOL_OPTIONS=-XX:MaxRAM=%lld -XX:MaxRAMPercentage=60 -XX:+UseSerialGC "
            "-XX:ActiveProcessorCount=1 "
            "-XX:CompressedClassSpaceSize=64m -XX:ReservedCodeCacheSize=64m -XX:-UsePerfData",
            bytes));
    command_add(command, limits->limiter);
    command_add(command, arena_format(arena, "--data=%lld", bytes));
    command_add(command, arena_format(arena, "--as=%lld", 2 * bytes + (1LL << 30)));
    command_add(command, "--core=0");
    if (limits->isolates) {
        command_add(command, arena_format(arena, "--nproc=%d", PROCESS_LIMIT));
        command_add(command, arena_format(arena, "--fsize=%d", SCRATCH_BYTES));
    }
    command_add(command, "--");
}

static void isolate(const struct contest_limits *limits, const struct entry *entry,
                    const struct external_policy *external, struct command *command,
                    size_t preamble, struct arena *arena)
{
    const char **secrets = arena_new(arena, limits->entries.count + 1, sizeof *secrets);
    size_t count = 0;
    if (limits->entries_folder)
        secrets[count++] = limits->entries_folder;
    for (const struct entry *each = limits->entries.items;
         each < limits->entries.items + limits->entries.count; each++) {
        if (each != entry && each->path && each->is_apart)
            secrets[count++] = each->path;
    }
    const char *home = entry->is_folder ? entry->path : file_folder_of(arena, entry->path);
    struct sandbox_view sandbox_view = {
        external,         home,           entry->is_folder ? NULL : entry->path,
        {secrets, count}, .folder = home, .scratch_bytes = SCRATCH_BYTES};
    sandbox_wrap(&limits->sandbox, &sandbox_view, command, preamble, arena);
}

/* A policy of the organiser's own, from --with, gets the limits but no sandbox. */
static const char **confine(const struct contest_rules *rules,
                            const struct external_policy *external, const char **words,
                            struct arena *arena)
{
    const struct contest_limits *limits = (const struct contest_limits *)rules;
    const struct entry *entry = entry_of(limits, external);
    struct command command = {0};
    add_limits(limits, &command, arena);
    size_t preamble = command.count;
    for (size_t i = 0; words[i]; i++) {
        bool names_host = external->interpreter && i == 1;
        command_add(&command, names_host ? "-c" : words[i]);
        if (names_host)
            command_add(&command, RUN_MODULE);
    }
    if (entry && limits->isolates)
        isolate(limits, entry, external, &command, preamble, arena);
    const char **kept = memcpy(arena_new(arena, command.count + 1, sizeof *kept), command.words,
                               command.count * sizeof *kept);
    free(command.words);
    return kept;
}

const char *contest_rounds_path(const char *folder, size_t cell, size_t seat, struct arena *arena)
{
    return arena_format(arena, "%s/games/cell-%zu-seat-%zu.csv", folder, cell, seat + 1);
}

static FILE *open_rounds(const struct contest_rules *rules, size_t cell, size_t seat)
{
    const char *folder = ((const struct contest_limits *)rules)->sandbox.run_folder;
    struct arena arena = {0};
    struct error ignored; /* the entrant's page then does without them */
    FILE *file = file_make_folder(arena_format(&arena, "%s/games", folder), &ignored)
                     ? fopen(contest_rounds_path(folder, cell, seat, &arena), "we")
                     : NULL;
    arena_free(&arena);
    return file;
}

bool contest_limits_apply(struct contest_limits *limits, struct arena *arena, struct error *error)
{
    limits->limiter = file_find_program("/usr/bin/prlimit", arena);
    if (!limits->limiter)
        return fail_input(error,
                          "a contest needs /usr/bin/prlimit; install the package util-linux");
    if (limits->isolates &&
        !sandbox_check(&limits->sandbox, "a contest without --no-isolate", arena, error))
        return false;
    if (limits->isolates)
        limits->sandbox.python_paths = python_paths_find(arena);
    limits->rules.confine = confine;
    limits->rules.open_rounds = open_rounds;
    runtime_of_process()->contest = &limits->rules;
    return true;
}
