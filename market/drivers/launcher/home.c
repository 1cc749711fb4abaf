#include "market/drivers/launcher/home.h"

#include "common/base/path.h"
#include "common/base/text.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    ITEM_LIMIT = 1000, /* bubblewrap takes no more words than a few times this */
    PAGE_BYTES = 4096,
    COPY_LIMIT_BYTES = 16 << 20
};

static bool holds_results(const char *folder, int depth, struct arena *arena)
{
    bool holds = false;
    DIR *listing = opendir(folder);
    for (const struct dirent *item = NULL; listing && !holds && (item = readdir(listing));)
        holds =
            text_is_among(item->d_name, "run.db|sweep.db|market.yaml") ||
            (depth > 0 && item->d_type == DT_DIR && item->d_name[0] != '.' &&
             holds_results(arena_format(arena, "%s/%s", folder, item->d_name), depth - 1, arena));
    if (listing)
        closedir(listing);
    return holds;
}

/* Nothing that leads out of the home, holds a secret, or looks like the results of a run. */
static bool may_show(const char *home, const char *name, struct texts secrets, struct arena *arena)
{
    const char *path = file_real_path(arena, arena_format(arena, "%s/%s", home, name));
    bool is_whole_account =
        getenv("HOME") && file_below(file_real_path(arena, getenv("HOME")), home);
    if (*name == '.' || !file_below(path, home) ||
        !(file_is_folder(path) || file_is_regular(path)) || strncmp(name, "run.db", 6) == 0 ||
        text_is_among(name, "sweep.db|report.html|market.yaml") ||
        (is_whole_account && !text_ends_with(name, ".py")) || holds_results(path, 2, arena))
        return false;
    for (size_t i = 0; i < secrets.count; i++) {
        if (file_below(file_real_path(arena, secrets.items[i]), path))
            return false;
    }
    return true;
}

/* What is left of `room` after a copy of a file or a folder. Negative if that does not fit. */
static int64_t room_after(const char *path, int64_t room, struct arena *arena)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return -1;
    room -= status.st_size + PAGE_BYTES;
    DIR *listing = S_ISDIR(status.st_mode) ? opendir(path) : NULL;
    for (const struct dirent *item = NULL; listing && room >= 0 && (item = readdir(listing));) {
        if (!text_is_among(item->d_name, ".|.."))
            room = room_after(arena_format(arena, "%s/%s", path, item->d_name), room, arena);
    }
    if (listing)
        closedir(listing);
    return room;
}

struct home home_list(const char *folder, struct texts secrets, struct arena *arena)
{
    const char *resolved = file_real_path(arena, folder);
    struct dirent **items = NULL;
    int count = scandir(resolved, &items, NULL, alphasort);
    struct home home = {arena_new(arena, ITEM_LIMIT, sizeof *home.items), 0};
    int64_t room = COPY_LIMIT_BYTES;
    for (int i = 0; i < count; i++) {
        const char *name = items[i]->d_name;
        if (home.count < ITEM_LIMIT && may_show(resolved, name, secrets, arena)) {
            const char *path = arena_format(arena, "%s/%s", folder, name);
            bool is_code = text_ends_with(name, ".py") || strcmp(name, "__pycache__") == 0;
            int64_t left = is_code ? -1 : room_after(file_real_path(arena, path), room, arena);
            home.items[home.count++] = (struct home_item){path, left >= 0};
            room = left < 0 ? room : left;
        }
        free(items[i]);
    }
    free(items);
    return home;
}
