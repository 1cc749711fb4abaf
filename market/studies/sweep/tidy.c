#include "market/studies/sweep/tidy.h"

#include "common/program/file.h"
#include "common/table/csv.h"
#include "market/studies/sweep/tidy_means.h"

#include <math.h>

enum {
    RUNS,
    CURVES,
    FILE_COUNT
};

struct sheet {
    struct file_draft files[FILE_COUNT];
    FILE *stream; /* the one being written */
    const struct plan *plan;
    const char **lead;    /* by cell: its number and settings */
    const char ***names;  /* by cell and seat, as CSV; NULL until a run of the cell is seen */
    struct texts metrics; /* the names of all cells' */
    size_t metric_capacity;
    struct results *results;
    struct arena arena;
};

static void put_figure(struct sheet *sheet, double value)
{
    tidy_put_figure(sheet->stream, value);
}

static void put_titles(struct sheet *sheet, size_t file, const char *rest)
{
    sheet->stream = sheet->files[file].stream;
    tidy_put_titles(sheet->stream, sheet->plan, rest, &sheet->arena);
}

/* A column keeps its place from release to release, so newer ones come after the digest. */
static const enum seller_figure RUN_FIGURES[] = {
    SELLER_REVENUE,      SELLER_PROFIT,          SELLER_REGRET,
    SELLER_REGRET_SHARE, SELLER_GROWTH_EXPONENT, SELLER_MEAN_PRICE,
    SELLER_PROFIT_GAIN,  SELLER_MISSED_ROUNDS,   SELLER_INFORMATION_AGE};

/* Each cell's last run stands for it. */
static const char METRIC_NAMES[] =
    "WITH lasts AS (SELECT summary FROM runs WHERE (cell, replicate) IN (SELECT cell, "
    "max(replicate) FROM runs WHERE failure IS NULL GROUP BY cell)) "
    "SELECT key FROM lasts, json_each(summary, '$.metrics') UNION "
    "SELECT key FROM lasts, json_each(summary, '$.sellers[0].metrics') ORDER BY key";

static void add_metric_name(void *context, sqlite3_stmt *row)
{
    struct sheet *sheet = context;
    struct texts *names = &sheet->metrics;
    names->items = arena_grow(&sheet->arena, names->items, names->count, &sheet->metric_capacity,
                              sizeof *names->items);
    names->items[names->count++] = arena_format(&sheet->arena, "%s", database_text(row, 0));
    fprintf(sheet->stream, ",%s_mean,%s_closing", database_text(row, 0), database_text(row, 0));
}

static void put_metric(struct sheet *sheet, const char *name, const struct figures *run,
                       size_t seat)
{
    const struct metric_list lists[] = {run->metrics, run->sellers[seat].metrics};
    struct metric found = {name, NAN, NAN};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        for (size_t k = 0; k < lists[i].count; k++)
            found = strcmp(lists[i].items[k].name, name) == 0 ? lists[i].items[k] : found;
    }
    put_figure(sheet, found.mean);
    put_figure(sheet, found.closing);
}

static void put_run(void *context, struct job job, const struct figures *run)
{
    struct sheet *sheet = context;
    const struct cell_results *cell = &sheet->results->cells[job.cell];
    if (!sheet->names[job.cell]) {
        sheet->names[job.cell] = arena_new(&sheet->arena, cell->seller_count, sizeof(char *));
        for (size_t seat = 0; seat < cell->seller_count; seat++)
            sheet->names[job.cell][seat] = csv_escape(&sheet->arena, cell->sellers[seat].name);
    }
    struct arena scratch = {0};
    for (size_t seat = 0; seat < cell->seller_count && seat < run->seller_count; seat++) {
        fprintf(sheet->stream, "%s,%lld,%s,%s,%s", sheet->lead[job.cell], (long long)job.replicate,
                seed_format(run->seed).text, sheet->names[job.cell][seat],
                csv_escape(&scratch, run->sellers[seat].policy));
        for (size_t i = 0; i < COUNT_OF(RUN_FIGURES); i++)
            put_figure(sheet, run->sellers[seat].of[RUN_FIGURES[i]]);
        put_figure(sheet, run->of[MARKET_ROUNDS]);
        put_figure(sheet, run->of[MARKET_MEAN_SQUARED_DISTANCE]);
        fprintf(sheet->stream, ",%s", run->digest.text);
        for (size_t i = SELLER_CLOSING_PROFIT; i < SELLER_ROUND_TRIP; i++)
            put_figure(sheet, run->sellers[seat].of[i]);
        for (size_t i = MARKET_LOWEST_PRICE; i < MARKET_FIGURE_COUNT; i++)
            put_figure(sheet, run->of[i]);
        for (size_t i = SELLER_ROUND_TRIP; i < SELLER_AVERAGED_COUNT; i++)
            put_figure(sheet, run->sellers[seat].of[i]);
        for (size_t k = 0; k < sheet->metrics.count; k++)
            put_metric(sheet, sheet->metrics.items[k], run, seat);
        fputc('\n', sheet->stream);
    }
    arena_free(&scratch);
}

/* This file is most of a short sweep's writing, so it has ten digits and not exact ones. */
static void put_point(void *context, struct job job, const struct curve_point *point)
{
    struct sheet *sheet = context;
    FILE *stream = sheet->files[CURVES].stream;
    const double figures[] = {point->regret, point->best_payoff, point->profit, point->mean_price,
                              point->mean_squared_distance};
    char text[(COUNT_OF(figures) + 1) * sizeof(struct number_text)];
    char *end = stpcpy(stpcpy(text, ","), number_format_short((double)job.replicate).text);
    stpcpy(stpcpy(stpcpy(end, ","), number_format_short((double)point->round).text), ",");
    fputs_unlocked(sheet->lead[job.cell], stream);
    fputs_unlocked(text, stream);
    fputs_unlocked(sheet->names[job.cell][point->seat], stream);
    end = text;
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        end =
            stpcpy(stpcpy(end, ","), isnan(figures[i]) ? "" : number_format_short(figures[i]).text);
    stpcpy(end, "\n");
    fputs_unlocked(text, stream);
}

static bool write_runs_and_curves(struct sheet *sheet, struct store *store, struct error *error)
{
    put_titles(
        sheet, CURVES,
        ",replicate,round,seller,regret,best_payoff,profit,mean_price,mean_squared_distance\n");
    put_titles(sheet, RUNS, ",replicate,seed,seller,policy");
    for (size_t i = 0; i < COUNT_OF(RUN_FIGURES); i++)
        fprintf(sheet->stream, ",%s", SELLER_FIGURES[RUN_FIGURES[i]].text);
    fputs(",rounds,mean_squared_distance,digest", sheet->stream);
    for (size_t i = SELLER_CLOSING_PROFIT; i < SELLER_ROUND_TRIP; i++)
        fprintf(sheet->stream, ",%s", SELLER_FIGURES[i].text);
    for (size_t i = MARKET_LOWEST_PRICE; i < MARKET_FIGURE_COUNT; i++)
        fprintf(sheet->stream, ",%s", MARKET_FIGURES[i].text);
    for (size_t i = SELLER_ROUND_TRIP; i < SELLER_AVERAGED_COUNT; i++)
        fprintf(sheet->stream, ",%s", SELLER_FIGURES[i].text);
    if (!database_each(store->database, METRIC_NAMES, add_metric_name, sheet, error))
        return false;
    fputc('\n', sheet->stream);
    return results_gather(sheet->results, store, sheet->plan,
                          (struct run_visitor){put_run, put_point, sheet}, error);
}

bool tidy_write(struct store *store, const struct plan *plan, struct results *results,
                struct error *error)
{
    static const char *const NAMES[FILE_COUNT] = {"runs.csv", "curves.csv"};
    struct sheet sheet = {.plan = plan, .results = results};
    sheet.lead = arena_new(&sheet.arena, plan->cell_count, sizeof *sheet.lead);
    sheet.names = arena_new(&sheet.arena, plan->cell_count, sizeof *sheet.names);
    for (size_t cell = 0; cell < plan->cell_count; cell++)
        sheet.lead[cell] = tidy_lead(plan, cell, SIZE_MAX, &sheet.arena);
    size_t opened = 0;
    while (opened < FILE_COUNT &&
           file_draft_open(&sheet.files[opened],
                           arena_format(&sheet.arena, "%s/%s", store->folder, NAMES[opened]),
                           &sheet.arena, error))
        opened++;
    bool ok = opened == FILE_COUNT && write_runs_and_curves(&sheet, store, error);
    for (size_t i = 0; i < opened; i++)
        ok = file_draft_close(&sheet.files[i], ok, error);
    arena_free(&sheet.arena);
    return ok && tidy_write_means(store->folder, results, error);
}
