/* Where a round and a seller have several rows, looks for the column that tells those apart. */
#include "common/base/text.h"
#include "seller/sales/reader/reading.h"

#include <string.h>

/* About this many cells are read again. */
enum {
    SAMPLE_CELLS = 400000
};

struct candidate {
    struct name_index values;
    struct name_index keys; /* a round, a seller and the value */
};

struct sample {
    struct candidate *candidates; /* by column */
    size_t rows;
    size_t repeats;
    size_t first; /* the record that is the earliest repeat, and the one that it repeats */
    size_t original;
    struct arena arena;
};

static void remember(struct name_index *index, const char *text, struct arena *arena)
{
    index->arena = arena;
    if (name_index_find(index, text) == NAME_ABSENT)
        name_index_add(index, arena_text(arena, text, strlen(text)));
}

static void sample_record(struct reading *reading, struct sample *sample, size_t group,
                          size_t record)
{
    reading->csv.cursor = reading->text + reading->records[record].offset;
    csv_next(&reading->csv);
    sample->rows++;
    sample->repeats += reading->occurrences[record] > 0;
    for (size_t i = 0; i < reading->column_count; i++) {
        if (reading->columns[i].role)
            continue;
        char key[200];
        snprintf(key, sizeof key, "%zu %u %s", group, record_value(reading, record, LABEL_SELLER),
                 csv_cell(&reading->csv, i));
        remember(&sample->candidates[i].values, csv_cell(&reading->csv, i), &sample->arena);
        remember(&sample->candidates[i].keys, key, &sample->arena);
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
    bool is_time = heading->meaning == MEANS_ROUND || heading->meaning == MEANS_YEAR ||
                   heading_has_word(heading, "hour|weekday|shift");
    bool is_seller = !reading->is_wide && heading->meaning != MEANS_MARKET &&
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
    arena_free(&sample.arena);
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
