#include "market/studies/sweep/tidy_means.h"

#include "common/base/number.h"
#include "common/program/file.h"
#include "common/table/csv.h"

void tidy_put_titles(FILE *stream, const struct plan *plan, const char *rest, struct arena *arena)
{
    fputs("cell", stream);
    for (size_t i = 0; i < plan->keys.count; i++)
        fprintf(stream, ",%s", csv_escape(arena, plan->keys.items[i]));
    fputs(rest, stream);
}

/* A setting that is a number stays one, even a negative one. */
static const char *as_cell(struct arena *arena, const char *value)
{
    double number = 0;
    struct error ignored;
    return number_parse(value, &number, &ignored) ? value : csv_escape(arena, value);
}

const char *tidy_lead(const struct plan *plan, size_t cell, size_t left_out, struct arena *arena)
{
    const char *lead = arena_format(arena, "%zu", cell);
    for (size_t i = 0; i < plan->keys.count; i++)
        lead = arena_format(arena, "%s,%s", lead,
                            i == left_out ? "" : as_cell(arena, plan->cells[cell].values[i]));
    return lead;
}

void tidy_put_figure(FILE *stream, double value)
{
    fputc_unlocked(',', stream);
    if (!isnan(value))
        fputs_unlocked(number_format(value).text, stream);
}

/* The rows of one cell, and of one seller or the whole market. */
struct rows {
    FILE *stream;
    const char *lead;
    const char *seller;
};

static void put_mean(struct rows rows, const char *figure, const char *ending,
                     const struct moments *moments)
{
    struct interval interval = moments_interval(moments);
    fprintf(rows.stream, "%s,%lld,%s,%s%s", rows.lead, (long long)interval.runs, rows.seller,
            figure, ending);
    tidy_put_figure(rows.stream, interval.mean);
    tidy_put_figure(rows.stream, interval.low);
    tidy_put_figure(rows.stream, interval.high);
    tidy_put_figure(rows.stream, interval.sd);
    fputc('\n', rows.stream);
}

static void put_further_means(struct rows rows, const struct moments *regret,
                              struct metric_table table)
{
    put_mean(rows, "regret", "", regret);
    for (const struct metric_means *each = table.items; each && each < table.items + table.count;
         each++) {
        put_mean(rows, each->name, "_mean", &each->mean);
        put_mean(rows, each->name, "_closing", &each->closing);
    }
}

static void put_cells(FILE *stream, const struct results *results, struct arena *arena)
{
    tidy_put_titles(stream, results->plan, results->is_pooled ? ",markets" : ",runs", arena);
    fputs(",seller,figure,mean,low,high,sd\n", stream);
    for (size_t index = 0; index < results->plan->cell_count; index++) {
        const struct cell_results *cell = &results->cells[index];
        struct rows rows = {stream, tidy_lead(results->plan, index, SIZE_MAX, arena), ""};
        for (size_t i = 0; i < MARKET_FIGURE_COUNT; i++)
            put_mean(rows, MARKET_FIGURES[i].text, "", &cell->of[i]);
        put_further_means(rows, &cell->regret, cell->metrics);
        for (const struct seller_means *seller = cell->sellers;
             seller < cell->sellers + cell->seller_count; seller++) {
            rows.seller = csv_escape(arena, seller->name);
            for (size_t i = 0; i < SELLER_AVERAGED_COUNT; i++)
                put_mean(rows, SELLER_FIGURES[i].text, "", &seller->of[i]);
            put_further_means(rows, &seller->regret, seller->metrics);
        }
    }
}

static void put_slopes(FILE *stream, const struct results *results, struct arena *arena)
{
    const struct plan *plan = results->plan;
    tidy_put_titles(stream, plan, results->is_pooled ? ",markets" : ",runs", arena);
    fputs(",over,seller,figure,slope,low,high\n", stream);
    for (size_t i = 0; i < results->slopes.count; i++) {
        const struct slope *slope = &results->slopes.items[i];
        fprintf(stream, "%s,%lld,%s,%s,%s", tidy_lead(plan, slope->cell, slope->key, arena),
                (long long)slope->interval.runs, csv_escape(arena, plan->keys.items[slope->key]),
                slope->seller ? csv_escape(arena, slope->seller) : "",
                SLOPE_FIGURE_NAMES[slope->figure]);
        tidy_put_figure(stream, slope->interval.mean);
        tidy_put_figure(stream, slope->interval.low);
        tidy_put_figure(stream, slope->interval.high);
        fputc('\n', stream);
    }
}

static bool write_file(const char *folder, const char *name, const struct results *results,
                       void (*put)(FILE *, const struct results *, struct arena *),
                       struct error *error)
{
    struct arena arena = {0};
    struct file_draft file;
    bool ok = file_draft_open(&file, arena_format(&arena, "%s/%s", folder, name), &arena, error);
    if (ok) {
        put(file.stream, results, &arena);
        ok = file_draft_close(&file, true, error);
    }
    arena_free(&arena);
    return ok;
}

bool tidy_write_means(const char *folder, const struct results *results, struct error *error)
{
    bool is_pooled = results->is_pooled;
    return write_file(folder, is_pooled ? "pooled.csv" : "cells.csv", results, put_cells, error) &&
           (results->slopes.count == 0 ||
            write_file(folder, is_pooled ? "pooled_slopes.csv" : "slopes.csv", results, put_slopes,
                       error)) &&
           (!results->pooled || tidy_write_means(folder, results->pooled, error));
}
