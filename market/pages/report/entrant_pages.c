#include "market/pages/report/entrant_pages.h"

#include "common/program/file.h"
#include "market/pages/report/entrant_rounds.h"
#include "market/pages/report/page.h"
#include "market/studies/sweep/results_json.h"

static json_t *encounters_of(const struct standings *standings, const struct standing *own)
{
    json_t *list = json_array();
    for (const struct standing *rival = standings->by_rank;
         rival < standings->by_rank + standings->count; rival++) {
        const struct encounter *games = &own->against[rival->number];
        if (games->revenue.count > 0)
            json_array_append_new(list, json_pack("{s:s?, s:I, s:f, s:f, s:I}", "rival",
                                                  rival == own ? NULL : rival->policy, "games",
                                                  (json_int_t)games->revenue.count, "revenue",
                                                  games->revenue.mean, "profit", games->profit.mean,
                                                  "errors", (json_int_t)games->errors));
    }
    return list;
}

static json_t *data_of(const struct results *results, size_t rank)
{
    const struct standing *own = &results->standings.by_rank[rank];
    json_t *mishaps = json_array();
    for (const struct mishap *each = own->mishaps; each < own->mishaps + own->mishap_count; each++)
        json_array_append_new(mishaps,
                              json_pack("{s:o, s:I, s:I}", "text", json_text(each->text), "round",
                                        (json_int_t)each->round, "games", (json_int_t)each->games));
    return json_pack("{s:s, s:s, s:I, s:I, s:s, s:o, s:o, s:I, s:o, s:o, s:o}", "entry",
                     own->policy, "contest", results->plan->title, "rank", (json_int_t)rank + 1,
                     "count", (json_int_t)results->standings.count, "ranked_by",
                     RANKINGS[results->plan->league.ranking], "revenue",
                     interval_to_json(own->scores[SCORE_REVENUE]), "profit",
                     interval_to_json(own->scores[SCORE_PROFIT]), "errors", (json_int_t)own->errors,
                     "absence", own->absence ? json_text(own->absence) : json_null(), "encounters",
                     encounters_of(&results->standings, own), "mishaps", mishaps);
}

bool entrant_pages_write(const char *folder, const struct results *results, struct error *error)
{
    struct arena arena = {0};
    const char *pages = arena_format(&arena, "%s/entrants", folder);
    bool ok = file_make_folder(pages, error);
    for (size_t rank = 0; ok && rank < results->standings.count; rank++) {
        const struct standing *own = &results->standings.by_rank[rank];
        const char *name = arena_format(&arena, "%.230s", file_safe_name(&arena, own->policy));
        json_t *games = entrant_rounds_write(folder, arena_format(&arena, "%s/%s.csv", pages, name),
                                             &results->standings, own, &arena, error);
        json_t *data = data_of(results, rank);
        json_object_set_new(data, "games", games);
        json_object_set_new(data, "file", json_sprintf("%s.csv", name));
        json_object_set_new(data, "never_priced", json_boolean(own->never_priced));
        ok = games && page_write(pages, name, PAGE_ENTRANT, data, error);
        json_decref(data);
    }
    arena_free(&arena);
    return ok;
}
