#include "common/table/sales_header.h"

#include "common/base/text.h"

#include <string.h>
#include <strings.h>

enum {
    TITLE_ROW_LIMIT = 100
};

static const char *const QUANTITIES[QUANTITY_COUNT] = {"price", "demand", "cost"};

/* When a file has several of these, the first listed names the rounds. */
static const char *const ROUND_TITLES[] = {"round", "date",  "week", "period",
                                           "day",   "month", "time"};

static struct column classify(const char *title, struct arena *arena)
{
    struct column column = {COLUMN_IGNORED, arena_text(arena, title, strlen(title)), NULL};
    if (text_same(title, "seller"))
        column.role = COLUMN_SELLER;
    for (size_t role = 0; role < QUANTITY_COUNT; role++) {
        size_t length = strlen(QUANTITIES[role]);
        if (strncasecmp(title, QUANTITIES[role], length) != 0)
            continue;
        const char *rest = column.title + length;
        if (!*rest || (strchr("_ -.", *rest) && rest[1])) {
            column.role = (enum column_role)role;
            column.seller = *rest ? rest + 1 + strspn(rest + 1, " ") : NULL;
        }
    }
    return column;
}

/* A title such as "Price history" is not a header: that needs a demand column too. */
static bool read_header(struct sales_header *header, const struct csv_reader *reader,
                        struct arena *arena)
{
    *header =
        (struct sales_header){.columns = arena_new(arena, reader->count, sizeof(struct column)),
                              .count = reader->count,
                              .round_column = reader->count};
    bool bare[COLUMN_IGNORED + 1] = {false};
    bool named[COLUMN_IGNORED + 1] = {false};
    for (size_t i = 0; i < header->count; i++) {
        struct column column = classify(reader->cells[i], arena);
        header->columns[i] = column;
        (column.seller ? named : bare)[column.role] = true;
        if (column.role == COLUMN_SELLER)
            header->seller_column = i;
    }
    header->is_long = bare[COLUMN_SELLER] && bare[COLUMN_PRICE] && bare[COLUMN_DEMAND];
    return header->is_long ||
           (named[COLUMN_PRICE] && (named[COLUMN_DEMAND] || bare[COLUMN_DEMAND]));
}

static void find_round_column(struct sales_header *header)
{
    for (size_t title = 0; title < COUNT_OF(ROUND_TITLES); title++) {
        for (size_t i = 0; i < header->count; i++) {
            if (text_same(header->columns[i].title, ROUND_TITLES[title])) {
                header->round_column = i;
                header->columns[i].role = COLUMN_ROUND;
                return;
            }
        }
    }
    /* The long form cannot do without, so there its first column serves under any title. */
    if (header->is_long && header->columns[0].role == COLUMN_IGNORED) {
        header->round_column = 0;
        header->columns[0].role = COLUMN_ROUND;
    }
}

static bool check_columns(struct sales_header *header, size_t row, struct error *error)
{
    for (size_t i = 0; i < header->count; i++) {
        struct column *column = &header->columns[i];
        if (header->is_long ? column->seller != NULL : column->role == COLUMN_SELLER)
            column->role = COLUMN_IGNORED;
        for (size_t j = 0; column->role != COLUMN_IGNORED && j < i; j++) {
            const struct column *other = &header->columns[j];
            if (other->role == column->role &&
                text_same(other->seller ? other->seller : "", column->seller ? column->seller : ""))
                return fail_input(error, "row %zu: columns %zu and %zu are both '%s'; keep one",
                                  row, j + 1, i + 1, column->title);
        }
    }
    find_round_column(header);
    if (header->is_long && header->round_column == header->count)
        return fail_input(error,
                          "row %zu: with a seller column, a round, week or date column is "
                          "needed too",
                          row);
    return true;
}

bool sales_header_find(struct sales_header *header, struct csv_reader *reader, const char *text,
                       struct arena *arena, struct error *error)
{
    for (const char *separator = ",;\t|"; *separator; separator++) {
        reader->cursor = text;
        reader->separator = *separator;
        reader->row = 0;
        for (size_t seen = 0; seen < TITLE_ROW_LIMIT && csv_next(reader) == CSV_RECORD;) {
            seen += reader->count > 0;
            if (reader->count >= 2 && reader->count <= 16384 && read_header(header, reader, arena))
                return check_columns(header, reader->row, error);
        }
    }
    return fail_input(error, "no header found; expected the columns price_NAME and demand_NAME, or "
                             "round, seller, price and demand");
}
