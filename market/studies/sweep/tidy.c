#include "market/studies/sweep/tidy.h"

#include "common/program/file.h"
#include "common/table/csv.h"

#include <math.h>

struct sheet {
    FILE *stream;
    const struct plan *plan;
    const char **lead;     /* by cell: its number and settings */
    const char ***names;   /* by cell and seat */
    size_t *seller_counts; /* by cell */
    const json_t *results;
    struct store *store;
    struct arena arena;
};

/* A setting that is a number stays one, even a negative one. */
static const char *as_cell(struct arena *arena, const char *value)
{
    double number = 0;
    struct error ignored;
    return number_parse(value, &number, &ignored) ? value : csv_escape(arena, value);
}

static void prepare(struct sheet *sheet)
{
    const struct plan *plan = sheet->plan;
    struct arena *arena = &sheet->arena;
    sheet->lead = arena_new(arena, plan->cell_count, sizeof *sheet->lead);
    sheet->names = arena_new(arena, plan->cell_count, sizeof *sheet->names);
    sheet->seller_counts = arena_new(arena, plan->cell_count, sizeof *sheet->seller_counts);
    for (size_t cell = 0; cell < plan->cell_count; cell++) {
        sheet->lead[cell] = arena_format(arena, "%zu", cell);
        for (size_t i = 0; i < plan->keys.count; i++)
            sheet->lead[cell] = arena_format(arena, "%s,%s", sheet->lead[cell],
                                             as_cell(arena, plan->cells[cell].values[i]));
        const json_t *sellers = json_object_get(
            json_array_get(json_object_get(sheet->results, "cells"), cell), "sellers");
        sheet->seller_counts[cell] = json_array_size(sellers);
        sheet->names[cell] = arena_new(arena, json_array_size(sellers), sizeof(char *));
        for (size_t seat = 0; seat < json_array_size(sellers); seat++)
            sheet->names[cell][seat] =
                csv_escape(arena, json_get_text(json_array_get(sellers, seat), "name"));
    }
}

static void put_figure(struct sheet *sheet, double value)
{
    fputc_unlocked(',', sheet->stream);
    if (!isnan(value))
        fputs_unlocked(number_format(value).text, sheet->stream);
}

static void put_titles(struct sheet *sheet, const char *rest)
{
    fputs("cell", sheet->stream);
    for (size_t i = 0; i < sheet->plan->keys.count; i++)
        fprintf(sheet->stream, ",%s", csv_escape(&sheet->arena, sheet->plan->keys.items[i]));
    fputs(rest, sheet->stream);
}

static const char *const RUN_FIGURES[] = {
    "revenue",    "profit",      "regret",        "regret_share",        "growth_exponent",
    "mean_price", "profit_gain", "missed_rounds", "mean_information_age"};

static void put_run(void *context, struct job job, const json_t *summary)
{
    struct sheet *sheet = context;
    for (size_t seat = 0; seat < sheet->seller_counts[job.cell]; seat++) {
        const json_t *seller = json_array_get(json_object_get(summary, "sellers"), seat);
        fprintf(sheet->stream, "%s,%lld,%s", sheet->lead[job.cell], (long long)job.replicate,
                json_get_text(summary, "seed"));
        if (json_is_integer(json_object_get(summary, "seed")))
            fprintf(sheet->stream, "%lld", json_integer_value(json_object_get(summary, "seed")));
        fprintf(sheet->stream, ",%s,%s", sheet->names[job.cell][seat],
                json_get_text(seller, "policy"));
        for (size_t i = 0; i < COUNT_OF(RUN_FIGURES); i++)
            put_figure(sheet, json_get_figure(seller, RUN_FIGURES[i]));
        put_figure(sheet, json_get_figure(summary, "rounds"));
        put_figure(sheet, json_get_figure(summary, "mean_squared_distance"));
        fprintf(sheet->stream, ",%s\n", json_get_text(summary, "digest"));
    }
}

static bool write_runs(struct sheet *sheet, struct error *error)
{
    put_titles(sheet, ",replicate,seed,seller,policy");
    for (size_t i = 0; i < COUNT_OF(RUN_FIGURES); i++)
        fprintf(sheet->stream, ",%s", RUN_FIGURES[i]);
    fputs(",rounds,mean_squared_distance,digest\n", sheet->stream);
    return results_each_run(sheet->store, sheet->plan, (struct run_visitor){put_run, sheet}, error);
}

/* This file is most of a short sweep's writing. So it has ten digits, not exact ones, and SQLite's
 * printf writes them, which is several times as fast as the C library's. */
static void put_point(void *context, sqlite3_stmt *row)
{
    struct sheet *sheet = context;
    size_t cell = (size_t)sqlite3_column_int64(row, 0);
    size_t seat = (size_t)sqlite3_column_int64(row, 3);
    if (cell >= sheet->plan->cell_count || seat >= sheet->seller_counts[cell])
        return;
    char text[64];
    fputs_unlocked(sheet->lead[cell], sheet->stream);
    sqlite3_snprintf(sizeof text, text, ",%lld,%lld,", sqlite3_column_int64(row, 1),
                     sqlite3_column_int64(row, 2));
    fputs_unlocked(text, sheet->stream);
    fputs_unlocked(sheet->names[cell][seat], sheet->stream);
    for (int column = 4; column < sqlite3_column_count(row); column++) {
        double value = database_figure(row, column);
        sqlite3_snprintf(sizeof text, text, isnan(value) ? "," : ",%.10g", value);
        fputs_unlocked(text, sheet->stream);
    }
    fputc_unlocked('\n', sheet->stream);
}

static bool write_curves(struct sheet *sheet, struct error *error)
{
    put_titles(
        sheet,
        ",replicate,round,seller,regret,best_payoff,profit,mean_price,mean_squared_distance\n");
    return database_each(sheet->store->database,
                         "SELECT * FROM curves ORDER BY cell, replicate, round, seat", put_point,
                         sheet, error);
}

static void put_means(struct sheet *sheet, size_t cell, const char *seller,
                      const char *const *figures, const json_t *object)
{
    for (; *figures; figures++) {
        fprintf(sheet->stream, "%s,%.0f,%s,%s", sheet->lead[cell],
                json_get_figure(json_object_get(object, *figures), "runs"), seller, *figures);
        static const char *const PARTS[] = {"mean", "low", "high", "sd"};
        for (size_t i = 0; i < COUNT_OF(PARTS); i++)
            put_figure(sheet, json_get_figure(json_object_get(object, *figures), PARTS[i]));
        fputc('\n', sheet->stream);
    }
}

static bool write_cells(struct sheet *sheet, struct error *error)
{
    put_titles(sheet, ",runs,seller,figure,mean,low,high,sd\n");
    size_t index = 0;
    const json_t *cell = NULL;
    json_array_foreach (json_object_get(sheet->results, "cells"), index, cell) {
        put_means(sheet, index, "", MARKET_FIGURES, cell);
        for (size_t seat = 0; seat < sheet->seller_counts[index]; seat++)
            put_means(sheet, index, sheet->names[index][seat], SELLER_FIGURES,
                      json_array_get(json_object_get(cell, "sellers"), seat));
    }
    return true;
}

bool tidy_write(struct store *store, const struct plan *plan, const json_t *results,
                struct error *error)
{
    static const struct {
        const char *name;
        bool (*write)(struct sheet *sheet, struct error *error);
    } FILES[] = {
        {"runs.csv", write_runs}, {"curves.csv", write_curves}, {"cells.csv", write_cells}};
    struct sheet sheet = {.plan = plan, .results = results, .store = store};
    prepare(&sheet);
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(FILES); i++) {
        struct file_draft draft;
        if (!file_draft_open(&draft,
                             arena_format(&sheet.arena, "%s/%s", store->folder, FILES[i].name),
                             &sheet.arena, error)) {
            ok = false;
            break;
        }
        sheet.stream = draft.stream;
        ok = file_draft_close(&draft, FILES[i].write(&sheet, error), error);
    }
    arena_free(&sheet.arena);
    return ok;
}
