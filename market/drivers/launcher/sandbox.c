#include "market/drivers/launcher/sandbox.h"

#include "common/base/text.h"
#include "common/program/file.h"
#include "market/drivers/launcher/home.h"

#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Without --cap-drop, a seller started by root could unmount what hides the secrets. */
static const char *const ISOLATION[] = {"--unshare-all", "--die-with-parent",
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

struct sandbox_builder {
    const struct sandbox *sandbox;
    const struct sandbox_view *sandbox_view;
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

static void add_scratch(struct sandbox_builder *builder, const char *path)
{
    size_t bytes = builder->sandbox_view->scratch_bytes;
    if (bytes > 0 && builder->sandbox->can_limit_scratch)
        add_words(&builder->words,
                  (const char *[]){"--size", arena_format(builder->arena, "%zu", bytes)}, 2);
    add_words(&builder->words, (const char *[]){"--tmpfs", path}, 2);
}

static void show_folder(struct sandbox_builder *builder, const char *path)
{
    if (!file_exists(path))
        return;
    path = file_absolute_path(builder->arena, path);
    add_words(&builder->words, (const char *[]){"--ro-bind", path, path}, 3);
    command_add(&builder->folders, path);
}

/* An interpreter needs the installation around it: a virtual environment, say, and the one that
 * its link leads to. A home folder is not an installation, whatever it holds. */
static void show_installation(struct sandbox_builder *builder, const char *program)
{
    const char *home = getenv("HOME");
    for (int links = 0; links < 16; links++) {
        const char *bin = file_folder_of(builder->arena, program);
        const char *prefix = file_folder_of(builder->arena, bin);
        bool has_library = file_is_folder(arena_format(builder->arena, "%s/lib", prefix)) ||
                           file_is_folder(arena_format(builder->arena, "%s/libexec", prefix));
        bool is_bin = strcmp(basename(bin), "bin") == 0 || strcmp(basename(bin), "shims") == 0;
        bool is_home =
            home && (file_below(home, prefix) || strcmp(basename(prefix), ".local") == 0);
        if (is_bin && has_library && !is_home && strcmp(prefix, "/") != 0 &&
            !file_below(prefix, "/usr"))
            show_folder(builder, prefix);
        char target[PATH_MAX] = "";
        if (readlink(program, target, sizeof target - 1) <= 0)
            return;
        program = arena_format(builder->arena, "%s%s%s", *target == '/' ? "" : bin,
                               *target == '/' ? "" : "/", target);
    }
}

static void show_program(struct sandbox_builder *builder, const char *program)
{
    struct arena *arena = builder->arena;
    show_installation(builder, file_absolute_path(arena, program));
    const char *interpreter = command_interpreter(program, arena);
    if (interpreter)
        show_installation(builder, interpreter);
}

static bool is_in_view(const struct sandbox_builder *builder, const char *path)
{
    for (size_t i = 0; i < builder->folders.count; i++) {
        if (file_below(path, builder->folders.words[i]))
            return true;
    }
    return false;
}

/* Installed by pip, `seller` itself has its libraries in that Python's installation. */
static void show_software(struct sandbox_builder *builder, const char *program,
                          const struct external_policy *policy)
{
    struct arena *arena = builder->arena;
    for (size_t i = 0; i < COUNT_OF(SYSTEM); i++)
        show_folder(builder, SYSTEM[i]);
    show_program(builder, program);
    if (policy && policy->kind != EXTERNAL_PLUGIN)
        show_program(builder, policy->interpreter ? policy->interpreter : policy->found.items[0]);
    if (getenv("BERTRAND_PYTHON"))
        show_program(builder, getenv("BERTRAND_PYTHON"));
    if (getenv("HOME"))
        show_folder(builder, arena_format(arena, "%s/.local/lib", getenv("HOME")));
    for (const char *entry = getenv("PYTHONPATH"); entry && *entry;) {
        size_t length = strcspn(entry, ":");
        show_folder(builder, arena_text(arena, entry, length));
        entry += length + (entry[length] == ':');
    }
    for (size_t i = 0; policy && policy->interpreter && i < builder->sandbox->python_paths.count;
         i++) {
        if (!is_in_view(builder, builder->sandbox->python_paths.items[i]))
            show_folder(builder, builder->sandbox->python_paths.items[i]);
    }
    glob_t java = {0};
    glob("/etc/java*", 0, NULL, &java);
    for (size_t i = 0; i < java.gl_pathc; i++)
        show_folder(builder, arena_format(arena, "%s", java.gl_pathv[i]));
    globfree(&java);
    for (size_t i = 0; i < builder->sandbox->shared.count; i++)
        show_folder(builder, builder->sandbox->shared.items[i]);
}

/* Covers a secret at every place where a folder that is shown would reveal it. */
static void hide(struct sandbox_builder *builder, const char *secret)
{
    secret = file_real_path(builder->arena, secret);
    for (size_t i = 0; file_exists(secret) && i < builder->folders.count; i++) {
        const char *shown = builder->folders.words[i];
        const char *rest = file_below(secret, file_real_path(builder->arena, shown));
        const char *inside = rest ? arena_format(builder->arena, "%s%s", shown, rest) : NULL;
        if (inside && file_is_folder(secret))
            add_scratch(builder, inside);
        else if (inside)
            add_words(&builder->words, (const char *[]){"--ro-bind", "/dev/null", inside}, 3);
    }
}

/* A file that the command names is shown, unless it is the scenario's, its model's or a result of
 * the run. */
static void show_named_file(struct sandbox_builder *builder, const char *word)
{
    struct arena *arena = builder->arena;
    const char *resolved = file_real_path(arena, word);
    for (size_t i = 0; i < builder->sandbox->model_files.count; i++) {
        if (strcmp(resolved, builder->sandbox->model_files.items[i]) == 0)
            return;
    }
    if (!file_is_regular(word) || file_below(resolved, "/proc") ||
        strcmp(resolved, file_real_path(arena, builder->sandbox->scenario_path)) == 0 ||
        strncmp(basename(resolved), "run.db", 6) == 0 ||
        strcmp(basename(resolved), "report.html") == 0)
        return;
    if (!is_in_view(builder, file_absolute_path(arena, word)))
        add_words(&builder->words,
                  (const char *[]){"--ro-bind", resolved, file_absolute_path(arena, word)}, 3);
}

/* Item by item, into a folder that it may add to, since bots keep notes beside themselves.
 * Returns whether anything is to be copied. */
static bool show_home(struct sandbox_builder *builder)
{
    const struct sandbox_view *sandbox_view = builder->sandbox_view;
    if (sandbox_view->only) {
        add_words(&builder->words,
                  (const char *[]){"--ro-bind", sandbox_view->only, sandbox_view->only}, 3);
        return false;
    }
    struct texts secrets = {builder->secrets.words, builder->secrets.count};
    struct home home = home_list(sandbox_view->home, secrets, builder->arena);
    bool has_copies = false;
    for (size_t i = 0; i < home.count; i++) {
        const char *path = home.items[i].path;
        const char *original = arena_format(builder->arena, ORIGINALS "/%s", basename(path));
        add_words(&builder->words,
                  (const char *[]){"--ro-bind", path, home.items[i].is_copied ? original : path},
                  3);
        has_copies |= home.items[i].is_copied;
    }
    return has_copies;
}

static void keep_environment(struct sandbox_builder *builder)
{
    for (char **variable = environ; *variable; variable++) {
        bool is_kept = false;
        for (size_t i = 0; i < COUNT_OF(KEPT_VARIABLES); i++)
            is_kept =
                is_kept || strncmp(*variable, KEPT_VARIABLES[i], strlen(KEPT_VARIABLES[i])) == 0;
        if (is_kept)
            command_add(&builder->words, *variable);
    }
}

void sandbox_wrap(const struct sandbox *sandbox, const struct sandbox_view *sandbox_view,
                  struct command *command, size_t preamble, struct arena *arena)
{
    struct sandbox_builder builder = {sandbox, sandbox_view, .arena = arena};
    add_words(&builder.secrets, (const char *[]){sandbox->scenario_path, sandbox->run_folder}, 2);
    add_words(&builder.secrets, sandbox->model_files.items, sandbox->model_files.count);
    add_words(&builder.secrets, sandbox_view->secrets.items, sandbox_view->secrets.count);
    /* Through env, because bubblewrap's own environment can be read from inside. */
    add_words(&builder.words, (const char *[]){"/usr/bin/env", "-i"}, 2);
    keep_environment(&builder);
    command_add(&builder.words, sandbox->program);
    add_words(&builder.words, ISOLATION, COUNT_OF(ISOLATION));
    add_scratch(&builder, "/tmp");
    add_scratch(&builder, "/dev/shm");
    if (sandbox_view->home && strcmp(sandbox_view->home, "/") != 0)
        add_scratch(&builder, sandbox_view->home);
    show_software(&builder, command->words[preamble], sandbox_view->policy);
    for (size_t i = 0; i < builder.secrets.count; i++)
        hide(&builder, builder.secrets.words[i]);
    bool has_copies = sandbox_view->home && show_home(&builder);
    for (size_t i = 0; i < sandbox_view->named.count; i++)
        show_named_file(&builder, sandbox_view->named.items[i]);
    for (size_t i = 0; i < sandbox_view->files.count; i++)
        add_words(&builder.words,
                  (const char *[]){"--ro-bind", sandbox_view->files.items[i],
                                   sandbox_view->files.items[i]},
                  3);
    add_words(&builder.words,
              (const char *[]){"--dir", sandbox_view->folder, "--chdir", sandbox_view->folder}, 4);
    if (sandbox_view->scratch_bytes > 0)
        add_words(&builder.words, (const char *[]){"--remount-ro", "/", "--remount-ro", "/dev"}, 4);
    command_add(&builder.words, "--");
    if (has_copies)
        add_words(&builder.words, (const char *[]){"/bin/sh", "-c", COPYING, sandbox_view->home},
                  4);
    add_words(&builder.words, command->words, command->count);
    free(builder.secrets.words);
    free(builder.folders.words);
    free(command->words);
    *command = builder.words;
}

static bool works(const char *program, bool limits_scratch)
{
    struct command trial = {0};
    add_words(&trial, (const char *[]){program, "--ro-bind", "/", "/"}, 4);
    add_words(&trial, ISOLATION, COUNT_OF(ISOLATION));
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
                        "user namespaces. Ubuntu 24.04 grants that with 'sudo sysctl "
                        "kernel.apparmor_restrict_unprivileged_userns=0', or with an AppArmor "
                        "profile for bwrap; "
                        "Debian with 'sudo sysctl kernel.unprivileged_userns_clone=1'. In a "
                        "container, run it on the host instead",
                        asker);
}
