/* Tables that tie the keys of a YAML map to the fields of a struct. One table gives the parsing,
 * the defaults, the limits, the suggestions for a misspelt key and the saved copy. */
#pragma once

#include "common/config/node.h"
#include "common/math/range.h"

struct key;

struct key_reading {
    struct arena *arena; /* owns whatever the fields come to point at */
    struct error *error;
};

struct key_type {
    bool is_scalar; /* if so, `read` is only given scalars and the place is added to its errors */
    /* `node` is NULL for a key that is absent and has no default. */
    bool (*read)(const struct key *key, const struct node *node, void *field,
                 const struct key_reading *reading);
    /* NULL leaves the key out. */
    const struct node *(*write)(const struct key *key, const void *field, struct arena *arena);
};

/* A table is an array of these that ends with a zeroed one. */
struct key {
    const char *name; /* "" brings in the table `keys` as if it were written here */
    const struct key_type *type;
    size_t offset;        /* of the field in the struct */
    const char *fallback; /* the default, as it would be typed */
    struct range limits;  /* for numbers, counts and both ends of ranges */
    bool required;
    /* Left unwritten at its default, so that a seller of an earlier release can read its file. */
    bool is_quiet;
    bool above_low;             /* the lower limit itself is not allowed */
    const struct key *keys;     /* of a section, with offsets from this key's field */
    const char *const *choices; /* ends with NULL */
};

/* In bytes. With three for an escaped one, a name still fits in a file name. */
enum {
    NAME_LIMIT = 80
};

/* Sizes past this would overflow once squared and summed. */
#define KEY_HUGE 1e30
#define ANY_NUMBER .limits = {-KEY_HUGE, KEY_HUGE}
#define NOT_NEGATIVE .limits = {0, KEY_HUGE}
#define POSITIVE .limits = {0, KEY_HUGE}, .above_low = true
#define PROBABILITY .limits = {0, 1}

/* The head of a table entry: {KEY("cost", key_number, struct config, cost), NOT_NEGATIVE}. */
#define KEY(key_name, key_type, parent, field)                                                     \
    .name = (key_name), .type = &(key_type), .offset = offsetof(parent, field)

extern const struct key_type key_number;   /* double; NaN if absent */
extern const struct key_type key_numbers;  /* struct numbers, as one number or a list */
extern const struct key_type key_count;    /* int64_t; -1 if absent */
extern const struct key_type key_range;    /* struct range, as [low, high]; NaNs if absent */
extern const struct key_type key_duration; /* nanos; -1 if absent */
extern const struct key_type key_tick;     /* struct tick, as a number or a fraction such as 1/6 */
extern const struct key_type key_seed;     /* struct seed */
extern const struct key_type key_choice;   /* int: the position in `choices`; -1 if absent */
extern const struct key_type key_flag;     /* bool, as true or false */
extern const struct key_type key_text;     /* const char *; NULL if absent */
extern const struct key_type key_name;     /* text that is fit to name a seller */
extern const struct key_type key_texts;    /* struct texts */
extern const struct key_type key_node;     /* const struct node *, for the owner to interpret */
extern const struct key_type key_section;  /* a nested map; an absent one reads as empty */
extern const struct key_type key_optional_section; /* the same, left zeroed and unwritten if absent;
 its struct must start with a pointer that a required key sets */
extern const struct key_type key_ignored; /* no field: the owner reads this key from the map */

struct numbers {
    double *values;
    size_t count;
};

struct texts {
    const char **items; /* ends with NULL */
    size_t count;
};

/* Fills `object` from a map. `what` names the map in messages. */
bool keys_read(const struct key *keys, const struct node *map, const char *what, void *object,
               const struct key_reading *reading);

/* Refuses a map that has a key not in the table. */
bool keys_check_known(const struct key *keys, const struct node *map, const char *what,
                      struct error *error);

/* Reads one value, which may be NULL, as `key` describes it. */
bool key_read(const struct key *key, const struct node *node, void *field,
              const struct key_reading *reading);

/* Appends every key that has a value to `map`. */
void keys_write(const struct key *keys, const void *object, struct node *map, struct arena *arena);

/* The whole of `object` as a new map, or as YAML. */
struct node *keys_write_map(const struct key *keys, const void *object, struct arena *arena);
const char *keys_write_text(const struct key *keys, const void *object, struct arena *arena);

/* A list of maps, as an array of `size`-byte structs. `what` names one of them. */
bool keys_read_list(const struct key *keys, const struct node *list, const char *what, size_t size,
                    void **items, size_t *count, const struct key_reading *reading);

/* NULL for an empty array. */
const struct node *keys_write_list(const struct key *keys, const void *items, size_t size,
                                   size_t count, struct arena *arena);
