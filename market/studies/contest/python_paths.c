#include "market/studies/contest/python_paths.h"

#include "seller/external/backends/external.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const char SCRIPT[] = "import sys\n"
                             "paths = [*sys.path, sys.base_prefix + '/lib']\n"
                             "for name, module in list(sys.modules.items()):\n"
                             "    if name.startswith('__editable__'):\n"
                             "        paths += getattr(module, 'MAPPING', {}).values()\n"
                             "print(*paths, sep='\\n')\n";

static struct texts read_paths(FILE *stream, struct arena *arena)
{
    struct texts paths = {0};
    size_t capacity = 0;
    char line[4096];
    while (fgets(line, sizeof line, stream)) {
        line[strcspn(line, "\n")] = '\0';
        if (*line != '/' || strncmp(line, "/usr/", 5) == 0 || access(line, F_OK) != 0)
            continue;
        paths.items = arena_grow(arena, paths.items, paths.count, &capacity, sizeof *paths.items);
        paths.items[paths.count++] = arena_format(arena, "%s", line);
    }
    return paths;
}

struct texts python_paths_find(struct arena *arena)
{
    struct error ignored;
    const char *words[] = {external_find_python(arena, &ignored), "-c", SCRIPT, NULL};
    int ends[2];
    if (!words[0] || pipe2(ends, O_CLOEXEC) != 0)
        return (struct texts){0};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t pid = 0;
    bool has_started =
        posix_spawn(&pid, words[0], &actions, NULL, (char *const *)words, environ) == 0;
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    FILE *stream = fdopen(ends[0], "r");
    if (!stream)
        memory_ran_out();
    struct texts paths = read_paths(stream, arena);
    fclose(stream);
    if (has_started)
        waitpid(pid, NULL, 0);
    return paths;
}
