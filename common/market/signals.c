#include "common/market/signals.h"

#include "common/base/text.h"

#include <stdlib.h>
#include <string.h>

static void lay_out(struct signals *signals)
{
    signals->size = 0;
    for (int visibility = SIGNAL_PUBLIC; visibility <= SIGNAL_HIDDEN; visibility++) {
        for (struct signal *each = signals->items; each && each < signals->items + signals->count;
             each++) {
            if ((int)each->visibility != visibility)
                continue;
            each->offset = signals->size;
            signals->size += signal_size(signals, each);
        }
        if (visibility == SIGNAL_PUBLIC)
            signals->public_size = signals->size;
    }
}

void signals_add(struct signals *signals, struct signal signal, struct arena *arena)
{
    signals->items =
        arena_grow(arena, signals->items, signals->count, &signals->capacity, sizeof signal);
    signals->items[signals->count++] = signal;
    signals->own_count += signal.visibility == SIGNAL_OWN;
    lay_out(signals);
}

const struct signal *signals_find(const struct signals *signals, const char *name)
{
    for (size_t k = 0; k < signals->count; k++) {
        if (strcmp(signals->items[k].name, name) == 0)
            return &signals->items[k];
    }
    return NULL;
}

struct signals signals_shown(const struct signals *all, struct arena *arena)
{
    struct signals shown = {.seat_count = all->seat_count};
    for (size_t k = 0; k < all->count; k++) {
        const struct signal *each = &all->items[k];
        if (each->visibility != SIGNAL_HIDDEN)
            signals_add(&shown,
                        (struct signal){
                            arena_format(arena, "%s", each->name), each->visibility, each->timing,
                            .is_by_seat = each->is_by_seat && each->visibility == SIGNAL_PUBLIC},
                        arena);
    }
    return shown;
}

void signals_take_own(const struct signals *all, const double *values, size_t seat, double *own)
{
    for (size_t k = 0; k < all->own_count; k++)
        own[k] = values[all->public_size + k * all->seat_count + seat];
}

json_t *signals_to_json(const struct signals *signals)
{
    json_t *list = json_array();
    for (size_t k = 0; k < signals->count; k++) {
        const struct signal *each = &signals->items[k];
        json_array_append_new(list,
                              json_pack("{s:s, s:b, s:I}", "name", each->name, "by_seller",
                                        each->is_by_seat, "offset", (json_int_t)each->offset));
    }
    return list;
}

bool signal_name_is_valid(const char *name)
{
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    return length > 0 && length <= 64 && !name[length];
}

static int by_size(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

struct numbers numbers_distinct(struct numbers all, struct arena *arena)
{
    struct numbers distinct = {arena_doubles(arena, all.count), 0};
    memcpy(distinct.values, all.values, all.count * sizeof(double));
    qsort(distinct.values, all.count, sizeof(double), by_size);
    for (size_t i = 0; i < all.count; i++) {
        if (i == 0 || distinct.values[i] != distinct.values[distinct.count - 1])
            distinct.values[distinct.count++] = distinct.values[i];
    }
    return distinct;
}

struct numbers signal_levels_of(struct numbers sample, bool *has_few, struct arena *arena)
{
    struct numbers levels = numbers_distinct(sample, arena);
    *has_few = levels.count <= LEVEL_LIMIT;
    if (*has_few)
        return levels;
    double *sorted = memcpy(levels.values, sample.values, sample.count * sizeof(double));
    qsort(sorted, sample.count, sizeof(double), by_size);
    levels = (struct numbers){arena_doubles(arena, 3), 3};
    for (size_t third = 0; third < 3; third++) {
        size_t first = third * sample.count / 3;
        size_t end = (third + 1) * sample.count / 3;
        for (size_t i = first; i < end; i++)
            levels.values[third] += sorted[i] / (double)(end - first);
    }
    return numbers_distinct(levels, arena);
}

size_t signal_level_near(struct numbers levels, double value)
{
    size_t nearest = 0;
    for (size_t i = 1; i < levels.count; i++)
        nearest =
            fabs(levels.values[i] - value) < fabs(levels.values[nearest] - value) ? i : nearest;
    return nearest;
}

bool signal_name_is_reserved(const char *name)
{
    return text_is_among(name, "round|seller|price|demand|revenue|regret|profit|best_response|cost|"
                               "missed|rejected|forced|information_age|response_ms|seconds");
}
