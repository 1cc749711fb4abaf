#include "market/pages/report/entrant_rounds.h"

#include "common/program/file.h"
#include "common/table/csv.h"
#include "market/studies/contest/limits.h"

#include <math.h>
#include <stdlib.h>

enum {
    PLOTTED_ROUNDS = 200
};

struct joining {
    const char *folder;
    const char *path;
    struct file_draft draft;
    json_t *games;
    struct arena *arena;
    struct error *error;
};

/* [round, price, stock] */
static json_t *point_of(const char *line)
{
    double numbers[4];
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        char *end = NULL;
        numbers[i] = strtod(line, &end);
        numbers[i] = end == line ? NAN : numbers[i];
        line = end + (*end == ',');
    }
    return json_figures((const double[]){numbers[0], numbers[1], numbers[3]}, 3);
}

/* `rival` is NULL for the game of all. */
static bool add_game(struct joining *joining, size_t cell, size_t seat, const char *rival)
{
    FILE *file = fopen(contest_rounds_path(joining->folder, cell, seat, joining->arena), "re");
    if (!file)
        return true;
    if (!joining->draft.stream) {
        if (!file_draft_open(&joining->draft, joining->path, joining->arena, joining->error)) {
            fclose(file);
            return false;
        }
        fputs("against,seat," CONTEST_ROUND_COLUMNS "\n", joining->draft.stream);
    }
    const char *against = csv_escape(joining->arena, rival ? rival : "all together");
    json_t *points = json_array();
    char line[256];
    while (fgets(line, sizeof line, file)) {
        fprintf(joining->draft.stream, "%s,%zu,%s", against, seat + 1, line);
        json_array_append_new(points, point_of(line));
        if (json_array_size(points) > PLOTTED_ROUNDS)
            json_array_remove(points, 0);
    }
    fclose(file);
    if (seat == 0 || !rival)
        json_array_append_new(joining->games,
                              json_pack("{s:s?, s:O}", "rival", rival, "rounds", points));
    json_decref(points);
    return true;
}

json_t *entrant_rounds_write(const char *folder, const char *path,
                             const struct standings *standings, const struct standing *own,
                             struct arena *arena, struct error *error)
{
    struct joining joining = {folder, path, .games = json_array(), .arena = arena, .error = error};
    const struct standing *end = standings->by_rank + standings->count;
    size_t playing = 0;
    for (const struct standing *each = standings->by_rank; each < end; each++)
        playing += !each->absence;
    bool ok = true;
    for (const struct standing *rival = standings->by_rank; ok && !own->absence && rival < end;
         rival++) {
        if (rival != own && !rival->absence)
            ok = add_game(&joining, standings_cell_of(playing, own->number, rival->number), 0,
                          rival->policy) &&
                 add_game(&joining, standings_cell_of(playing, rival->number, own->number), 1,
                          rival->policy);
    }
    ok = ok && (own->absence || add_game(&joining, playing * (playing - 1), own->number, NULL));
    if (joining.draft.stream && ok)
        ok = file_draft_close(&joining.draft, true, error);
    if (!ok)
        json_decref(joining.games);
    return ok ? joining.games : NULL;
}
