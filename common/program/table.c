#include "common/program/table.h"

#include "common/base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void table_add(struct table *table, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    table->cells = memory_grow(table->cells, table->count, &table->capacity, sizeof(char *));
    table->cells[table->count++] = arena_text(&table->arena, text, strlen(text));
}

void table_add_titles(struct table *table, const char *const *titles, size_t count)
{
    for (size_t i = 0; i < count; i++)
        table_add(table, "%s", titles[i]);
    table->columns = table->count;
}

void table_add_figure(struct table *table, double value, int digits)
{
    double size = fabs(value);
    if (!isfinite(value))
        table_add(table, "-");
    else if (size == 0 || size < 1e-4 || size >= 1e12)
        table_add(table, "%.3g", value);
    else
        table_add(table, "%.*f", (int)fmax(digits - 1 - floor(log10(size)), 0), value);
}

void table_add_percent(struct table *table, double share)
{
    if (isfinite(share))
        table_add(table, "%.*f%%", fabs(share) < 0.1 ? 3 : 1, 100 * share);
    else
        table_add(table, "-");
}

void table_add_interval(struct table *table, struct interval interval, bool as_percent,
                        int64_t runs)
{
    double scale = as_percent ? 100 : 1;
    double mean = scale * interval.mean;
    double margin = scale * interval.high - mean;
    int decimals = !as_percent ? 2 + (margin < 0.05) : fabs(mean) < 1 ? 3 : fabs(mean) < 10 ? 2 : 1;
    const char *unit = as_percent ? "%" : "";
    long long count = interval.runs;
    bool is_short = count > 0 && count < runs;
    table->has_short_counts |= is_short;
    const char *basis =
        is_short ? arena_format(&table->arena, " (%lld run%s)", count, count > 1 ? "s" : "") : "";
    if (isnan(mean))
        table_add(table, "-");
    else if (isnan(margin))
        table_add(table, "%.*f%s%s", decimals, mean, unit, basis);
    else
        table_add(table, "%.*f%s ± %.*f%s", decimals, mean, unit, decimals, margin, basis);
}

void table_print(struct table *table)
{
    int *widths = arena_new(&table->arena, table->columns, sizeof *widths);
    for (size_t i = 0; i < table->count; i++) {
        int *widest = &widths[i % table->columns];
        int width = text_width(table->cells[i]);
        *widest = width > *widest ? width : *widest;
    }
    for (size_t i = 0; i < table->count; i++) {
        size_t column = i % table->columns;
        bool is_last = column + 1 == table->columns;
        int padding = widths[column] - text_width(table->cells[i]);
        if (column < table->text_columns)
            printf("%s%*s", table->cells[i], is_last ? 0 : padding, "");
        else
            printf("%*s%s", padding, "", table->cells[i]);
        fputs(is_last ? "\n" : "  ", stdout);
    }
    free(table->cells);
    arena_free(&table->arena);
}
