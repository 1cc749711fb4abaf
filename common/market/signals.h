/* Signals: the named numbers that a market model attaches to each round, such as the weather or a
 * seller's stock. A round's values travel as one array, whose layout a struct signals describes. */
#pragma once

#include "common/base/json.h"
#include "common/config/keys.h"

#include <stdint.h>

enum {
    SIGNAL_LIMIT = 64,
    LEVEL_LIMIT = 16,
    SHOWN_VALUE_LIMIT = 3000 /* that one seller sees of a round, so that it fits a message */
};

/* In the order of the array. */
enum signal_visibility {
    SIGNAL_PUBLIC,
    SIGNAL_OWN, /* each seller sees its own value */
    SIGNAL_HIDDEN
};

enum signal_timing {
    SIGNAL_BEFORE_PRICING,
    SIGNAL_AFTER_SALES
};

struct signal {
    const char *name;
    enum signal_visibility visibility;
    enum signal_timing timing;
    bool is_by_seat; /* a value for each seat, and not one for the market */
    /* Until a round has closed, one that is known after sales has these values, or else zeros. It
     * has them again every `reset_every` rounds, if that is above 0. */
    const double *start;
    int64_t reset_every;
    bool is_metric; /* results give its mean */
    struct numbers
        levels;    /* a few values that stand for it in a table; none if they are not known */
    size_t offset; /* of its first value in the array */
};

/* Set `seat_count`, and zero the rest. */
struct signals {
    size_t seat_count;
    struct signal *items; /* as declared */
    size_t count;
    size_t capacity;
    size_t size;        /* of the array */
    size_t public_size; /* the public values lead it */
    size_t own_count;
};

/* Offsets hold only once the last has been added. */
void signals_add(struct signals *signals, struct signal signal, struct arena *arena);

/* NULL if there is none of that name. */
const struct signal *signals_find(const struct signals *signals, const char *name);

/* The layout in which a seller has them: the public values, and then its value of each own one. */
struct signals signals_shown(const struct signals *all, struct arena *arena);

/* Copies a seat's value of each own signal from the market's array. */
void signals_take_own(const struct signals *all, const double *values, size_t seat, double *own);

/* A list of objects with `name`, `by_seller` and `offset`. */
json_t *signals_to_json(const struct signals *signals);

/* Each value once, in rising order. */
struct numbers numbers_distinct(struct numbers all, struct arena *arena);

/* In rising order: the different values of a sample if it has few, and else the means of its
 * thirds. */
struct numbers signal_levels_of(struct numbers sample, bool *has_few, struct arena *arena);

/* The place of the level that is nearest to a value. */
size_t signal_level_near(struct numbers levels, double value);

/* Letters, digits and underscores, so that it needs no quoting in JSON, SQL or CSV. */
bool signal_name_is_valid(const char *name);

/* Whether the export has a column of that name in every market. */
bool signal_name_is_reserved(const char *name);

static inline size_t signal_size(const struct signals *signals, const struct signal *signal)
{
    return signal->is_by_seat ? signals->seat_count : 1;
}

static inline size_t signal_place(const struct signal *signal, size_t seat)
{
    return signal->offset + (signal->is_by_seat ? seat : 0);
}
