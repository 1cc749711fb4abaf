/* The few lines that tell a user how a file was read. */
#include "seller/sales/reader/reading.h"

#include <stdarg.h>
#include <string.h>

enum {
    LIST_BYTES = 400
};

void account_note(struct reading *reading, const char *format, ...)
{
    struct sales *sales = reading->sales;
    char note[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    if (sales->note_count < SALES_NOTE_LIMIT)
        sales->notes[sales->note_count++] = arena_text(reading->arena, note, strlen(note));
}

const char *account_list(struct arena *arena, const char *const *items, size_t count)
{
    const char *list = "";
    size_t shown = 0;
    for (; shown < count && strlen(list) < LIST_BYTES; shown++)
        list = arena_format(arena, "%s%s%.80s", list, shown ? ", " : "", items[shown]);
    return shown < count ? arena_format(arena, "%s and %zu more", list, count - shown) : list;
}

bool account_remedy(struct reading *reading, const char *flag, const char *value)
{
    reading->sales->remedy = (struct cli_given){flag, value};
    return false;
}

static bool has_role(const struct column *column, const char *role)
{
    return role && column->role ? strcmp(role, column->role) == 0 : role == column->role;
}

static const char *titles_in_role(struct reading *reading, const char *role)
{
    const char **titles = arena_new(&reading->scratch, reading->column_count, sizeof *titles);
    size_t count = 0;
    for (size_t i = 0; i < reading->column_count; i++) {
        const char *title = reading->columns[i].heading.title;
        if (has_role(&reading->columns[i], role))
            titles[count++] = *title ? title : arena_format(&reading->scratch, "column %zu", i + 1);
    }
    return account_list(&reading->scratch, titles, count);
}

static void hint_at(struct reading *reading, enum meaning meaning, const char *advice)
{
    size_t column = header_best(reading, meaning, RANK_OF_HINT + 1);
    if (column != NO_COLUMN)
        account_note(reading, "hint: '%.80s' is unused. %s", reading->columns[column].heading.title,
                     advice);
}

void account_of_columns(struct reading *reading)
{
    static const char *const ROLES[] = {"round",        "market",  "seller",  "price",
                                        "rival prices", "demand",  "revenue", "cost",
                                        "controls",     "effects", "where"};
    const char *line = "";
    for (size_t i = 0; i < COUNT_OF(ROLES); i++) {
        const char *titles = titles_in_role(reading, ROLES[i]);
        if (*titles)
            line = arena_format(&reading->scratch, "%s%s%s = %s", line, *line ? "; " : "", ROLES[i],
                                titles);
    }
    account_note(reading, "columns: %s", line);
    const char *unused = titles_in_role(reading, NULL);
    if (*unused)
        account_note(reading, "unused: %s", unused);
    hint_at(reading, MEANS_CONTROL, "If it shifts demand, name it with --controls.");
    hint_at(reading, MEANS_RIVAL_PRICE, "If it is a rival's price, name it with --rival-prices.");
    if (!reading_has(reading, LABEL_MARKET))
        hint_at(reading, MEANS_MARKET, "If it tells markets apart, name it with --market.");
}
