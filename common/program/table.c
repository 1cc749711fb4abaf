#include "common/program/table.h"

#include "common/base/text.h"
#include "common/program/terminal.h"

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
    if (!as_percent && margin < 0.005 && fabs(mean) < 1)
        decimals++;
    if (!as_percent && fabs(mean) >= 1000)
        decimals = 0;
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

enum {
    GAP = 2,
    NUMBER_WIDTH = 4
};

static const char *shortened(const char *text, int width, struct arena *arena)
{
    for (size_t length = strlen(text); text_width(text) > width;) {
        do
            length--;
        while (((unsigned char)text[length] & 0xc0) == 0x80);
        text = arena_format(arena, "%.*s…", (int)length, text);
    }
    return text;
}

/* Columns that are printed side by side. */
struct block {
    bool is_numbered;
    size_t repeated; /* the table's first so many, and then those from `first` to before `end` */
    size_t first;
    size_t end;
};

static void print_row(const struct table *table, const int *widths, struct block block, size_t row)
{
    int owed = 0; /* spaces, which no line ends with */
    if (block.is_numbered)
        owed = NUMBER_WIDTH + GAP - (row ? printf("%zu", row) : printf("row"));
    for (size_t column = 0; column < block.end; column++) {
        if (column >= block.repeated && column < block.first)
            continue;
        const char *cell = table->cells[row * table->columns + column];
        int padding = widths[column] - text_width(cell);
        bool is_text = column < table->text_columns;
        owed += is_text ? 0 : padding;
        if (*cell) {
            printf("%*s%s", owed, "", cell);
            owed = 0;
        }
        owed += GAP + (is_text ? padding : 0);
    }
    putchar('\n');
}

static int width_of(const int *widths, size_t first, size_t end)
{
    int total = -GAP;
    for (size_t column = first; column < end; column++)
        total += widths[column] + GAP;
    return total;
}

void table_print(struct table *table)
{
    int room = wrap_width();
    int *widths = arena_new(&table->arena, table->columns, sizeof *widths);
    for (size_t i = 0; i < table->count; i++) {
        table->cells[i] = shortened(table->cells[i], room - NUMBER_WIDTH - GAP, &table->arena);
        int *widest = &widths[i % table->columns];
        int width = text_width(table->cells[i]);
        *widest = width > *widest ? width : *widest;
    }
    size_t keys = table->key_columns ? table->key_columns : table->text_columns > 0;
    struct block block = {.is_numbered = width_of(widths, 0, table->columns) > room &&
                                         width_of(widths, 0, keys) > room / 2};
    block.repeated = block.is_numbered ? 0 : keys;
    room -= GAP + (block.is_numbered ? NUMBER_WIDTH : width_of(widths, 0, keys));
    for (block.first = block.repeated; block.first < table->columns; block.first = block.end) {
        block.end = block.first + 1;
        while (block.end < table->columns && width_of(widths, block.first, block.end + 1) <= room)
            block.end++;
        if (block.first > block.repeated)
            putchar('\n');
        for (size_t row = 0; row < table->count / table->columns; row++)
            print_row(table, widths, block, row);
    }
    table_free(table);
}

void table_free(struct table *table)
{
    free(table->cells);
    arena_free(&table->arena);
}
