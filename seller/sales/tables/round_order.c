#include "seller/sales/tables/round_order.h"

#include "common/math/range.h"

#include <stdlib.h>
#include <string.h>

/* The labels under one reading. */
struct timeline {
    double *times;
    enum moment_kind kind;
    int direction;  /* as written: 1, -1, or 0 if it is in no order */
    size_t misfits; /* labels that are unlike the others; it is usable only with none */
    size_t first_misfit;
    struct range span;
    double cycle; /* 0 if there is none */
    bool wraps;
};

static double cycle_of(const struct timeline *line, const char *heading)
{
    if (line->kind != MOMENT_COUNT)
        return line->kind == MOMENT_YEARLESS ? 366 : line->kind == MOMENT_WEEKDAY ? 7 : 0;
    double top = line->span.high;
    if (line->span.low < 0 || top > 53 || strcasestr(heading, "round"))
        return 0;
    if (top >= (strcasestr(heading, "week") ? 40 : 50))
        return greatest(top + (line->span.low == 0), 52);
    if (top <= 12 && strcasestr(heading, "month"))
        return 12;
    return top <= 4 && strcasestr(heading, "quarter") ? 4 : 0;
}

static int direction_of(const double *times, size_t count)
{
    bool rises = true;
    bool falls = true;
    for (size_t i = 1; i < count; i++) {
        rises = rises && times[i] >= times[i - 1];
        falls = falls && times[i] <= times[i - 1];
    }
    return rises ? 1 : -falls;
}

/* Labels that go round their cycle one way, such as weeks 51, 52, 1, 2, start at the first. */
static void unwrap(struct timeline *line, size_t count)
{
    size_t forwards = 0;
    bool passes_end = false;
    for (size_t i = 1; i < count; i++) {
        double step = line->times[i] - line->times[i - 1];
        bool is_long = fabs(step) > line->cycle / 2;
        forwards += (step > 0) != is_long;
        passes_end = passes_end || is_long;
    }
    size_t backwards = count - 1 - forwards;
    if (!passes_end || (forwards < 9 * backwards && backwards < 9 * forwards))
        return;
    int way = forwards > backwards ? 1 : -1;
    for (size_t i = 1; i < count; i++)
        line->times[i] += way * (line->times[i] - line->times[0]) < 0 ? way * line->cycle : 0;
    line->direction = way;
    line->wraps = true;
}

/* A label is measured against the first, or against the last if the first is the odd one. */
static struct timeline read_all(const char *const *labels, size_t count, const char *heading,
                                enum date_reading reading, struct arena *arena)
{
    struct moment usual = moment_read(labels[0], reading);
    struct moment middle = moment_read(labels[count / 2], reading);
    if (!usual.kind || middle.kind == moment_read(labels[count - 1], reading).kind)
        usual = middle;
    struct timeline line = {arena_doubles(arena, count), usual.kind, .span = RANGE_EMPTY};
    for (size_t i = 0; i < count; i++) {
        struct moment moment = moment_read(labels[i], reading);
        line.times[i] = moment.time;
        line.span = range_with(line.span, moment.time);
        if ((!moment.kind || moment.kind != usual.kind || moment.words != usual.words) &&
            line.misfits++ == 0)
            line.first_misfit = i;
    }
    if (line.misfits > 0)
        return line;
    line.direction = direction_of(line.times, count);
    line.cycle = cycle_of(&line, heading);
    if (line.direction == 0 && line.cycle > 0)
        unwrap(&line, count);
    return line;
}

static int by_time(const void *left, const void *right, void *context)
{
    const double *times = context;
    double a = times[*(const uint32_t *)left];
    double b = times[*(const uint32_t *)right];
    return (a > b) - (a < b);
}

/* Returns the longest gap between neighbours. */
static double rank(const struct timeline *line, size_t count, uint32_t *ranks)
{
    uint32_t *order = memory_new(count, sizeof *order);
    for (size_t i = 0; i < count; i++)
        order[i] = (uint32_t)i;
    qsort_r(order, count, sizeof *order, by_time, line->times);
    double longest = 0;
    ranks[order[0]] = 0;
    for (size_t i = 1; i < count; i++) {
        double gap = line->times[order[i]] - line->times[order[i - 1]];
        ranks[order[i]] = ranks[order[i - 1]] + (gap > 0);
        longest = greatest(longest, gap);
    }
    free(order);
    return longest;
}

static double length_of(const struct timeline *line)
{
    return line->span.high - line->span.low;
}

/* A reading that leaves the file sorted beats one that does not. Plain numbers beat what is not
 * clearly a date, and the year comes first only where the others scatter the rounds widely. */
static int merit_of(const struct timeline *lines, enum date_reading reading)
{
    const struct timeline *line = &lines[reading];
    if (line->misfits > 0)
        return 0;
    int merit = line->direction ? 20 : 10;
    if (reading == READ_AS_NUMBER)
        return merit + 3;
    if (reading != READ_YEAR_FIRST || line->kind != MOMENT_DATE)
        return merit + (line->kind == MOMENT_DATE ? 4 : 0);
    for (enum date_reading other = READ_DAY_FIRST; other < READ_YEAR_FIRST; other++) {
        if (lines[other].misfits == 0 && 4 * length_of(line) >= length_of(&lines[other]))
            return merit;
    }
    return merit + 5;
}

static void weigh_others(struct round_order *order, const struct timeline *lines, size_t count,
                         struct arena *arena)
{
    const struct timeline *best = &lines[order->reading];
    uint32_t *ranks = arena_new(arena, count, sizeof *ranks);
    for (enum date_reading other = READ_DAY_FIRST; other < READING_COUNT; other++) {
        if (merit_of(lines, other) != merit_of(lines, order->reading) ||
            memcmp(lines[other].times, best->times, count * sizeof *best->times) == 0)
            continue;
        order->has_other_reading = true;
        rank(&lines[other], count, ranks);
        for (size_t i = 0; !order->doubt && i < count; i++) {
            order->doubt = ranks[i] != order->ranks[i] ? DOUBT_DAY_OR_MONTH : DOUBT_NONE;
            order->culprit = i;
        }
    }
}

static void settle(struct round_order *order, const struct timeline *lines, size_t count,
                   struct arena *arena)
{
    const struct timeline *line = &lines[order->reading];
    if (line->misfits > 0) {
        order->doubt = 4 * line->misfits <= count ? DOUBT_ODD_LABEL : DOUBT_UNREADABLE;
        order->culprit = line->first_misfit;
        return;
    }
    double gap = rank(line, count, order->ranks);
    order->is_newest_first = line->direction < 0;
    order->is_shuffled = line->direction == 0;
    order->is_cyclic = line->cycle > 0;
    order->wraps = line->wraps;
    if (order->is_cyclic && !line->wraps &&
        gap > greatest(line->cycle - length_of(line), line->cycle / 4))
        order->doubt = DOUBT_YEAR;
    else
        weigh_others(order, lines, count, arena);
}

struct round_order round_order(const char *const *labels, size_t count, const char *heading,
                               enum date_reading told, struct arena *arena)
{
    struct round_order order = {.ranks = arena_new(arena, count, sizeof *order.ranks)};
    struct timeline lines[READING_COUNT];
    struct arena scratch = {0};
    bool is_settled = count == 0;
    for (enum date_reading each = 0; each < READING_COUNT; each++) {
        bool is_allowed = told == READING_COUNT || each == told || each == READ_AS_NUMBER;
        lines[each] = is_allowed && !is_settled ? read_all(labels, count, heading, each, &scratch)
                                                : (struct timeline){.misfits = count + 1};
        is_settled = is_settled || (each == READ_AS_NUMBER && lines[each].direction);
    }
    for (enum date_reading each = 1; each < READING_COUNT; each++) {
        if (lines[each].misfits < lines[order.reading].misfits ||
            merit_of(lines, each) > merit_of(lines, order.reading))
            order.reading = each;
    }
    if (count > 0)
        settle(&order, lines, count, &scratch);
    for (size_t i = 0; order.doubt && i < count; i++)
        order.ranks[i] = (uint32_t)i;
    arena_free(&scratch);
    return order;
}
