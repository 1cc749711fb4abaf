#include "market/drivers/launcher/sandbox.h"

#include "common/base/text.h"
#include "common/program/file.h"
#include "market/drivers/launcher/home.h"

#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Without --cap-drop, a seller started by root could unmount what hides the secrets. */
static const char *const WALLS[] = {"--unshare-all", "--die-with-parent",
                                    "--new-session", "--cap-drop",
                                    "ALL",           "--proc",
                                    "/proc",         "--dev",
                                    "/dev"};

static const char *const SYSTEM[] = {"/usr",
                                     "/bin",
                                     "/sbin",
                                     "/lib",
                                     "/lib32",
                                     "/lib64",
                                     "/etc/alternatives",
                                     "/etc/ld.so.cache",
                                     "/etc/localtime",
                                     "/etc/passwd",
                                     "/etc/R"};

/* The environment may hold secrets too. These are kept, as prefixes. */
static const char *const KEPT_VARIABLES[] = {
    "PATH=",  "HOME=",         "LANG=",         "LC_",       "TZ=",
    "PYTHON", "PYENV_",        "OMP_",          "OPENBLAS_", "BERTRAND_PYTHON=",
    "R_LIBS", "ASAN_OPTIONS=", "UBSAN_OPTIONS="};

/* Where what is to be copied lies inside. What cannot be copied is missed by the bot alone. */
#define ORIGINALS "/run/originals"
static const char COPYING[] = "/bin/cp -RPp " ORIGINALS "/* \"$0\" 2>/dev/null; exec \"$@\"";

struct walls {
    const struct sandbox *sandbox;
    const struct lodging *lodging;
    struct command secrets;
    struct command words;
    struct command folders; /* those shown, by the paths that they have inside */
    struct arena *arena;
};

static void add_words(struct command *command, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        command_add(command, words[i]);
}

static void add_scratch(struct walls *walls, const char *path)
{
    size_t bytes = walls->lodging->scratch_bytes;
    if (bytes > 0 && walls->sandbox->can_limit_scratch)
        add_words(&walls->words,
                  (const char *[]){"--size", arena_format(walls->arena, "%zu", bytes)}, 2);
    add_words(&walls->words, (const char *[]){"--tmpfs", path}, 2);
}

static void show_folder(struct walls *walls, const char *path)
{
    if (!file_exists(path))
        return;
    path = file_absolute_path(walls->arena, path);
    add_words(&walls->words, (const char *[]){"--ro-bind", path, path}, 3);
    command_add(&walls->folders, path);
}

/* An interpreter needs the installation around it: a virtual environment, say, and the one that
 * its link leads to. A home folder is not an installation, whatever it holds. */
static void show_installation(struct walls *walls, const char *program)
{
    const char *home = getenv("HOME");
    for (int links = 0; links < 16; links++) {
        const char *bin = file_folder_of(walls->arena, program);
        const char *prefix = file_folder_of(walls->arena, bin);
        bool has_library = file_is_folder(arena_format(walls->arena, "%s/lib", prefix)) ||
                           file_is_folder(arena_format(walls->arena, "%s/libexec", prefix));
        bool is_bin = strcmp(basename(bin), "bin") == 0 || strcmp(basename(bin), "shims") == 0;
        bool is_home =
            home && (file_below(home, prefix) || strcmp(basename(prefix), ".local") == 0);
        if (is_bin && has_library && !is_home && strcmp(prefix, "/") != 0 &&
            !file_below(prefix, "/usr"))
            show_folder(walls, prefix);
        char target[PATH_MAX] = "";
        if (readlink(program, target, sizeof target - 1) <= 0)
            return;
        program = arena_format(walls->arena, "%s%s%s", *target == '/' ? "" : bin,
                               *target == '/' ? "" : "/", target);
    }
}

static void show_program(struct walls *walls, const char *program)
{
    struct arena *arena = walls->arena;
    show_installation(walls, file_absolute_path(arena, program));
    const char *interpreter = command_interpreter(program, arena);
    if (interpreter)
        show_installation(walls, interpreter);
}

/* Installed by pip, `seller` itself has its libraries in that Python's installation. */
static void show_software(struct walls *walls, const char *program, const struct outside *policy)
{
    struct arena *arena = walls->arena;
    for (size_t i = 0; i < COUNT_OF(SYSTEM); i++)
        show_folder(walls, SYSTEM[i]);
    show_program(walls, program);
    if (policy && policy->kind != OUTSIDE_PLUGIN)
        show_program(walls, policy->interpreter ? policy->interpreter : policy->found.items[0]);
    if (getenv("BERTRAND_PYTHON"))
        show_program(walls, getenv("BERTRAND_PYTHON"));
    if (getenv("HOME"))
        show_folder(walls, arena_format(arena, "%s/.local/lib", getenv("HOME")));
    for (const char *entry = getenv("PYTHONPATH"); entry && *entry;) {
        size_t length = strcspn(entry, ":");
        show_folder(walls, arena_text(arena, entry, length));
        entry += length + (entry[length] == ':');
    }
    for (size_t i = 0; i < walls->sandbox->shared.count; i++)
        show_folder(walls, walls->sandbox->shared.items[i]);
}

static bool is_in_view(const struct walls *walls, const char *path)
{
    for (size_t i = 0; i < walls->folders.count; i++) {
        if (file_below(path, walls->folders.words[i]))
            return true;
    }
    return false;
}

/* Covers a secret at every place where a folder that is shown would reveal it. */
static void hide(struct walls *walls, const char *secret)
{
    secret = file_real_path(walls->arena, secret);
    for (size_t i = 0; file_exists(secret) && i < walls->folders.count; i++) {
        const char *shown = walls->folders.words[i];
        const char *rest = file_below(secret, file_real_path(walls->arena, shown));
        const char *inside = rest ? arena_format(walls->arena, "%s%s", shown, rest) : NULL;
        if (inside && file_is_folder(secret))
            add_scratch(walls, inside);
        else if (inside)
            add_words(&walls->words, (const char *[]){"--ro-bind", "/dev/null", inside}, 3);
    }
}

/* A file that the command names is shown, unless it is the scenario or a result of the run. */
static void show_named_file(struct walls *walls, const char *word)
{
    struct arena *arena = walls->arena;
    const char *resolved = file_real_path(arena, word);
    if (!file_is_regular(word) || file_below(resolved, "/proc") ||
        strcmp(resolved, file_real_path(arena, walls->sandbox->scenario_path)) == 0 ||
        strncmp(basename(resolved), "run.db", 6) == 0 ||
        strcmp(basename(resolved), "report.html") == 0)
        return;
    if (!is_in_view(walls, file_absolute_path(arena, word)))
        add_words(&walls->words,
                  (const char *[]){"--ro-bind", resolved, file_absolute_path(arena, word)}, 3);
}

/* Item by item, into a folder that it may add to, since bots keep notes beside themselves.
 * Returns whether anything is to be copied. */
static bool show_home(struct walls *walls)
{
    const struct lodging *lodging = walls->lodging;
    if (lodging->only) {
        add_words(&walls->words, (const char *[]){"--ro-bind", lodging->only, lodging->only}, 3);
        return false;
    }
    struct texts secrets = {walls->secrets.words, walls->secrets.count};
    struct home home = home_survey(lodging->home, secrets, walls->arena);
    bool has_copies = false;
    for (size_t i = 0; i < home.count; i++) {
        const char *path = home.items[i].path;
        const char *original = arena_format(walls->arena, ORIGINALS "/%s", basename(path));
        add_words(&walls->words,
                  (const char *[]){"--ro-bind", path, home.items[i].is_copied ? original : path},
                  3);
        has_copies |= home.items[i].is_copied;
    }
    return has_copies;
}

static void keep_environment(struct walls *walls)
{
    for (char **variable = environ; *variable; variable++) {
        bool is_kept = false;
        for (size_t i = 0; i < COUNT_OF(KEPT_VARIABLES); i++)
            is_kept =
                is_kept || strncmp(*variable, KEPT_VARIABLES[i], strlen(KEPT_VARIABLES[i])) == 0;
        if (is_kept)
            command_add(&walls->words, *variable);
    }
}

void sandbox_wrap(const struct sandbox *sandbox, const struct lodging *lodging,
                  struct command *command, size_t preamble, struct arena *arena)
{
    struct walls walls = {sandbox, lodging, .arena = arena};
    add_words(&walls.secrets, (const char *[]){sandbox->scenario_path, sandbox->run_folder}, 2);
    add_words(&walls.secrets, lodging->secrets.items, lodging->secrets.count);
    /* Through env, because bubblewrap's own environment can be read from inside. */
    add_words(&walls.words, (const char *[]){"/usr/bin/env", "-i"}, 2);
    keep_environment(&walls);
    command_add(&walls.words, sandbox->program);
    add_words(&walls.words, WALLS, COUNT_OF(WALLS));
    add_scratch(&walls, "/tmp");
    if (lodging->home && strcmp(lodging->home, "/") != 0)
        add_scratch(&walls, lodging->home);
    show_software(&walls, command->words[preamble], lodging->policy);
    for (size_t i = 0; i < walls.secrets.count; i++)
        hide(&walls, walls.secrets.words[i]);
    bool has_copies = lodging->home && show_home(&walls);
    for (size_t i = 0; i < lodging->named.count; i++)
        show_named_file(&walls, lodging->named.items[i]);
    for (size_t i = 0; i < lodging->files.count; i++)
        add_words(&walls.words,
                  (const char *[]){"--ro-bind", lodging->files.items[i], lodging->files.items[i]},
                  3);
    add_words(&walls.words, (const char *[]){"--dir", lodging->folder, "--chdir", lodging->folder},
              4);
    if (lodging->scratch_bytes > 0)
        add_words(&walls.words, (const char *[]){"--remount-ro", "/", "--remount-ro", "/dev"}, 4);
    command_add(&walls.words, "--");
    if (has_copies)
        add_words(&walls.words, (const char *[]){"/bin/sh", "-c", COPYING, lodging->home}, 4);
    add_words(&walls.words, command->words, command->count);
    free(walls.secrets.words);
    free(walls.folders.words);
    free(command->words);
    *command = walls.words;
}

static bool works(const char *program, bool limits_scratch)
{
    struct command trial = {0};
    add_words(&trial, (const char *[]){program, "--ro-bind", "/", "/"}, 4);
    add_words(&trial, WALLS, COUNT_OF(WALLS));
    add_words(&trial, (const char *[]){"--size", "4096", "--tmpfs", "/tmp"},
              limits_scratch ? 4 : 0);
    command_add(&trial, "/bin/true");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (limits_scratch)
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t pid = 0;
    int status = -1;
    if (posix_spawn(&pid, program, &actions, NULL, (char *const *)trial.words, environ) == 0)
        waitpid(pid, &status, 0);
    posix_spawn_file_actions_destroy(&actions);
    free(trial.words);
    return status == 0;
}

bool sandbox_check(struct sandbox *sandbox, const char *asker, struct arena *arena,
                   struct error *error)
{
    sandbox->program = file_find_program("bwrap", arena);
    if (!sandbox->program)
        return fail_input(error, "%s needs the program bwrap; install the package bubblewrap",
                          asker);
    for (size_t i = 0; i < sandbox->shared.count; i++) {
        if (!file_exists(sandbox->shared.items[i]))
            return fail_input(error, "--share %s: there is no such file or folder",
                              sandbox->shared.items[i]);
    }
    sandbox->can_limit_scratch = works(sandbox->program, true);
    return sandbox->can_limit_scratch || works(sandbox->program, false) ||
           fail_runtime(error,
                        "%s: bubblewrap cannot make a sandbox here; it needs permission to create "
                        "user namespaces",
                        asker);
}
