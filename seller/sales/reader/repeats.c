/* Where a round and a seller have several rows, looks for the column that tells those apart. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <string.h>

/* About this many cells are read again. */
enum {
    SAMPLE_CELLS = 400000,
    PAIRED_LIMIT = 10 /* columns */
};

struct candidate {
    struct name_index values;
    struct name_index keys;  /* a round, a seller and the value */
    struct name_index alone; /* a round and the value */
};

struct sample {
    struct candidate *candidates; /* by column */
    size_t rows;
    size_t repeats;
    size_t first; /* the record that is the earliest repeat, and the one that it repeats */
    size_t original;
    size_t *cells; /* by row: the number of its round and seller, and then of each column's value */
    size_t capacity;
    struct arena arena;
};

static size_t remember(struct name_index *index, const char *text, struct arena *arena)
{
    index->arena = arena;
    size_t found = name_index_find(index, text);
    return found == NAME_ABSENT ? name_index_add(index, arena_text(arena, text, strlen(text)))
                                : found;
}

static void sample_record(struct reading *reading, struct sample *sample, size_t group,
                          size_t record)
{
    reading->csv.cursor = reading->text + reading->records[record].offset;
    csv_next(&reading->csv);
    size_t stride = 1 + reading->column_count;
    sample->cells = arena_grow(&sample->arena, sample->cells, sample->rows, &sample->capacity,
                               stride * sizeof(size_t));
    size_t *cells = sample->cells + sample->rows++ * stride;
    *cells = group * (reading->labels[LABEL_SELLER].values.count + 1) +
             record_value(reading, record, LABEL_SELLER);
    sample->repeats += reading->occurrences[record] > 0;
    for (size_t i = 0; i < reading->column_count; i++) {
        if (reading->columns[i].role)
            continue;
        char key[200];
        snprintf(key, sizeof key, "%zu %u %s", group, record_value(reading, record, LABEL_SELLER),
                 csv_cell(&reading->csv, i));
        cells[1 + i] =
            remember(&sample->candidates[i].values, csv_cell(&reading->csv, i), &sample->arena);
        remember(&sample->candidates[i].keys, key, &sample->arena);
        snprintf(key, sizeof key, "%zu %zu", group, cells[1 + i]);
        remember(&sample->candidates[i].alone, key, &sample->arena);
    }
}

static void sample_group(struct reading *reading, struct sample *sample, size_t start, size_t end)
{
    bool has_repeat = false;
    for (size_t i = start; i < end; i++) {
        size_t record = reading->sorted[i];
        has_repeat = has_repeat || reading->occurrences[record] > 0;
        if (reading->occurrences[record] != 1 || record > sample->first)
            continue;
        size_t earlier = start;
        while (record_value(reading, reading->sorted[earlier], LABEL_SELLER) !=
               record_value(reading, record, LABEL_SELLER))
            earlier++;
        sample->first = record;
        sample->original = reading->sorted[earlier];
    }
    for (size_t i = start;
         has_repeat && i < end && sample->rows * reading->column_count < SAMPLE_CELLS; i++)
        sample_record(reading, sample, start, reading->sorted[i]);
}

/* Its values recur from round to round, unlike those of a row number, and they part most of the
 * repeats. A heading such as "store" needs to part only some. */
static size_t best_column(const struct reading *reading, const struct sample *sample)
{
    size_t best = NO_COLUMN;
    double best_merit = 0.8;
    for (size_t i = 0; i < reading->column_count; i++) {
        const struct candidate *candidate = &sample->candidates[i];
        enum meaning meaning = reading->columns[i].heading.meaning;
        double parted = ((double)candidate->keys.count - (double)(sample->rows - sample->repeats)) /
                        (double)sample->repeats;
        bool is_likely = meaning == MEANS_MARKET || meaning == MEANS_SELLER;
        if (reading->columns[i].role || parted <= 0 ||
            (!is_likely && 3 * candidate->values.count > sample->rows))
            continue;
        double merit = parted + (is_likely ? 0.8 : 0);
        if (merit > best_merit) {
            best = i;
            best_merit = merit;
        }
    }
    return best;
}

static size_t count_keys(const struct reading *reading, const struct sample *sample, size_t first,
                         size_t second)
{
    struct arena arena = {0};
    struct name_index keys = {0};
    for (size_t row = 0; row < sample->rows; row++) {
        const size_t *cells = sample->cells + row * (1 + reading->column_count);
        char key[80];
        snprintf(key, sizeof key, "%zu %zu %zu", *cells, cells[1 + first], cells[1 + second]);
        remember(&keys, key, &arena);
    }
    arena_free(&arena);
    return keys.count;
}

/* One of two columns that part every repeat together. Once it is named, the other is found too. */
static size_t first_of_a_pair(const struct reading *reading, const struct sample *sample)
{
    size_t tried[PAIRED_LIMIT];
    size_t count = 0;
    for (size_t i = 0; i < reading->column_count && count < PAIRED_LIMIT; i++) {
        size_t values = sample->candidates[i].values.count;
        if (reading->columns[i].role || values < 2 || 3 * values > sample->rows)
            continue;
        for (size_t k = 0; k < count; k++) {
            /* So many pairs of values would part them by chance. */
            bool are_few = 3 * values * sample->candidates[tried[k]].values.count <= sample->rows;
            if (are_few && count_keys(reading, sample, tried[k], i) == sample->rows)
                return tried[k];
        }
        tried[count++] = i;
    }
    return NO_COLUMN;
}

static bool is_better_seller(const struct reading *reading, const struct sample *sample,
                             size_t column)
{
    const struct heading *heading = &reading->columns[column].heading;
    return heading->meaning == MEANS_SELLER && heading->rank < RANK_OF_HINT &&
           reading_has(reading, LABEL_SELLER) && !cli_value(reading->request->call, "seller") &&
           !reading->request->sellers.count && reading->better_seller == NO_COLUMN &&
           sample->candidates[column].alone.count == sample->rows;
}

/* The label's columns may have come from the headings, and then the flag must repeat them. */
static const char *widened(struct reading *reading, size_t label, const char *flag,
                           const char *title)
{
    if (!reading_has(reading, label) || cli_value(reading->request->call, flag))
        return title;
    return arena_format(reading->arena, "%s,%s",
                        header_titles(reading, reading->labels[label].columns), title);
}

static bool point_to(struct reading *reading, const struct heading *heading, const char *fact)
{
    if (heading_has_word(heading, "season|cycle") && !cli_value(reading->request->call, "round"))
        return fail_input(reading->error,
                          "%s. The column '%s' tells such rows apart, so name it with --round",
                          fact, heading->title) ||
               account_remedy(
                   reading, "round",
                   arena_format(reading->arena, "%s,%s", heading->title,
                                header_titles(reading, reading->labels[LABEL_ROUND].columns)));
    bool is_time = heading->meaning == MEANS_ROUND || heading->meaning == MEANS_YEAR ||
                   heading_has_word(heading, "hour|weekday|shift");
    bool is_seller =
        !reading->is_wide && heading->meaning != MEANS_MARKET &&
        !heading_has_word(heading, "game|run|session|simulation|competition|replicate|trial") &&
        (heading->meaning == MEANS_SELLER || !reading_has(reading, LABEL_SELLER));
    const char *flag = is_time ? "round" : is_seller ? "seller" : "market";
    error_set(reading->error, ERROR_INPUT,
              "%s. The column '%s' tells such rows apart, so name it with --%s%s", fact,
              heading->title, flag,
              is_time     ? ""
              : is_seller ? ", or with --market if it is a store or a region"
                          : ", or keep one of its values with --where");
    return account_remedy(reading, flag,
                          widened(reading,
                                  is_time     ? LABEL_ROUND
                                  : is_seller ? LABEL_SELLER
                                              : LABEL_MARKET,
                                  flag, heading->title));
}

static const char *describe(struct reading *reading, const struct sample *sample)
{
    const struct label *round = &reading->labels[LABEL_ROUND];
    const char *const *sellers = reading->labels[LABEL_SELLER].values.names;
    return arena_format(&reading->scratch, "row %u: %.80s already has a row for %s '%.60s', row %u",
                        reading->records[sample->first].row,
                        sellers ? sellers[record_value(reading, sample->first, LABEL_SELLER)]
                                : "the file",
                        header_titles(reading, round->columns),
                        round->values.names[record_value(reading, sample->first, LABEL_ROUND)],
                        reading->records[sample->original].row);
}

bool repeats_explain(struct reading *reading)
{
    struct sample sample = {
        arena_new(&reading->scratch, reading->column_count, sizeof(struct candidate)),
        .first = SIZE_MAX};
    for (size_t start = 0, end = 0; start < reading->record_count; start = end) {
        end = grouping_end(reading, start);
        sample_group(reading, &sample, start, end);
    }
    size_t column = best_column(reading, &sample);
    if (column != NO_COLUMN && is_better_seller(reading, &sample, column))
        reading->better_seller = column;
    enum meaning meaning =
        column == NO_COLUMN ? MEANS_NOTHING : reading->columns[column].heading.meaning;
    const char *label = *reading->labels[LABEL_ROUND].values.names;
    bool are_orders = meaning != MEANS_SELLER && meaning != MEANS_MARKET &&
                      orders_are_named(reading) &&
                      moment_read(label, reading->order.reading).kind == MOMENT_DATE;
    column = column == NO_COLUMN ? first_of_a_pair(reading, &sample) : column;
    arena_free(&sample.arena);
    if (are_orders)
        return fail_input(reading->error,
                          "%s. The rows look like lines of orders, so sum them with --every day, "
                          "week or month",
                          describe(reading, &sample)) ||
               account_remedy(reading, "every", "day");
    if (column != NO_COLUMN)
        return point_to(reading, &reading->columns[column].heading, describe(reading, &sample));
    /* With all sellers in each row, rows need no pairing, and each can stand as a round. */
    reading->repeats = REPEATS_KEEP;
    return reading->is_wide ||
           fail_input(reading->error,
                      "%s. No column tells such rows apart, so say what to do with --repeats: keep "
                      "each as a round, sum them, or take the last",
                      describe(reading, &sample)) ||
           account_remedy(reading, "repeats", "keep");
}
