#include "market/core/scenario/schedule.h"

#include "common/base/clock.h"
#include "common/base/text.h"
#include "seller/policies/config.h"

#define A_ROUND .limits = {1, ROUND_LIMIT}

static bool read_link_change(const struct key *key, const struct node *node, void *field,
                             const struct key_reading *reading)
{
    struct link_config *keys = node ? arena_new(reading->arena, 1, sizeof *keys) : NULL;
    *(const struct link_config **)field = keys;
    return !node || keys_read(LINK_KEYS, node, "'link'", keys, reading);
}

static const struct node *write_link_change(const struct key *key, const void *field,
                                            struct arena *arena)
{
    const struct link_config *keys = *(const struct link_config *const *)field;
    return keys ? keys_write_map(LINK_KEYS, keys, arena) : NULL;
}

static const struct key_type key_link_change = {false, read_link_change, write_link_change};

static const struct key CHANGE_KEYS[] = {
    {KEY("at", key_count, struct change, at), .required = true, A_ROUND},
    {KEY("until", key_count, struct change, until), A_ROUND},
    {KEY("intercept", key_number, struct change, intercept), ANY_NUMBER},
    {KEY("quality", key_number, struct change, quality), ANY_NUMBER},
    {KEY("beta", key_number, struct change, beta), ANY_NUMBER},
    {KEY("gamma", key_node, struct change, gamma)},
    {KEY("link", key_link_change, struct change, link)},
    {0},
};

static bool append_change(struct change *list, size_t *count, struct change change,
                          struct error *error)
{
    if (*count > 0 && change.at <= change_end(&list[*count - 1]))
        return fail_at(change.place, error,
                       "this change starts before the one above it is over; list changes in order");
    list[(*count)++] = change;
    return true;
}

static bool file_change(struct changes *changes, struct change change, struct error *error)
{
    bool is_of_demand =
        !isnan(change.intercept) || !isnan(change.quality) || !isnan(change.beta) || change.gamma;
    if (change_end(&change) < change.at)
        return fail_at(change.place, error, "a change's 'until' comes before its 'at'");
    if (!is_of_demand && !change.link)
        return fail_at(change.place, error,
                       "a change needs a new intercept, beta, gamma, quality or link");
    struct change of_link = {change.at,           change.until,         NAN, NAN, NAN,
                             .link = change.link, .place = change.place};
    change.link = NULL;
    return (!is_of_demand || append_change(changes->items, &changes->count, change, error)) &&
           (!of_link.link || append_change(changes->links, &changes->link_count, of_link, error));
}

static bool read_changes(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    struct changes *changes = field;
    *changes = (struct changes){0};
    if (!node)
        return true;
    struct change *typed = NULL;
    size_t count = 0;
    if (!keys_read_list(CHANGE_KEYS, node, "a change", sizeof *typed, (void **)&typed, &count,
                        reading))
        return false;
    changes->items = arena_new(reading->arena, count, sizeof *typed);
    changes->links = arena_new(reading->arena, count, sizeof *typed);
    for (size_t i = 0; i < count; i++) {
        typed[i].place = node->entries[i].value;
        if (!file_change(changes, typed[i], reading->error))
            return false;
    }
    return true;
}

static const struct node *write_changes(const struct key *key, const void *field,
                                        struct arena *arena)
{
    const struct changes *changes = field;
    struct node *list = node_new(arena, NODE_LIST, NULL);
    for (size_t i = 0; i < changes->count + changes->link_count; i++) {
        const struct change *change =
            i < changes->count ? &changes->items[i] : &changes->links[i - changes->count];
        node_append(arena, list, NULL, keys_write_map(CHANGE_KEYS, change, arena));
    }
    return list->count ? list : NULL;
}

const struct key_type key_changes = {false, read_changes, write_changes};

size_t changes_done(const struct changes *changes, int64_t round)
{
    size_t low = 0;
    for (size_t high = changes->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (change_end(&changes->items[middle]) <= round)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int64_t changes_next(const struct changes *changes, int64_t round)
{
    size_t done = changes_done(changes, round);
    return done < changes->count ? later(changes->items[done].at, round + 1) : NEVER;
}

static const char BEST_RESPONSE[] = "best-response";

static bool read_price(const struct key *key, const struct node *node, void *field,
                       const struct key_reading *reading)
{
    return key_number.read(key, text_same(node->text, BEST_RESPONSE) ? NULL : node, field, reading);
}

static const struct node *write_price(const struct key *key, const void *field, struct arena *arena)
{
    const struct node *number = key_number.write(key, field, arena);
    return number ? number : node_text(arena, BEST_RESPONSE, NULL);
}

static const struct key_type key_forced_price = {true, read_price, write_price};

static const char SETTLED[] = "settled";

static bool read_time(const struct key *key, const struct node *node, void *field,
                      const struct key_reading *reading)
{
    return key_count.read(key, text_same(node->text, SETTLED) ? NULL : node, field, reading);
}

static const struct node *write_time(const struct key *key, const void *field, struct arena *arena)
{
    const struct node *round = key_count.write(key, field, arena);
    return round ? round : node_text(arena, SETTLED, NULL);
}

static const struct key_type key_forced_time = {true, read_time, write_time};

static const struct key FORCING_KEYS[] = {
    {KEY("at", key_forced_time, struct forcing, at), .required = true, A_ROUND},
    {KEY("for", key_count, struct forcing, lasts), .fallback = "1", A_ROUND},
    {KEY("price", key_forced_price, struct forcing, price), .required = true, NOT_NEGATIVE},
    {KEY("watch", key_count, struct forcing, watch), .limits = {2, WATCH_LIMIT}},
    {0},
};

static bool read_forcings(const struct key *key, const struct node *node, void *field,
                          const struct key_reading *reading)
{
    struct forcings *forcings = field;
    *forcings = (struct forcings){.is_ordered = true};
    if (node && !keys_read_list(FORCING_KEYS, node, "a forced price", sizeof(struct forcing),
                                (void **)&forcings->items, &forcings->count, reading))
        return false;
    for (size_t i = 0; node && i < forcings->count; i++) {
        struct forcing *forcing = &forcings->items[i];
        forcings->is_ordered &= forcing->at != WHEN_SETTLED &&
                                (i == 0 || forcing->at >= forcing[-1].at + forcing[-1].lasts);
        if (forcing->at == WHEN_SETTLED && forcing->watch < 0)
            forcing->watch = earlier(forcing->lasts + 24, WATCH_LIMIT);
        if (forcing->watch >= 0 && forcing->watch <= forcing->lasts)
            return fail_at(node->entries[i].value, reading->error,
                           "'watch' counts from the deviation's first round, so it must be above "
                           "'for', and at most %d",
                           WATCH_LIMIT);
    }
    return true;
}

static const struct node *write_forcings(const struct key *key, const void *field,
                                         struct arena *arena)
{
    const struct forcings *forcings = field;
    return keys_write_list(FORCING_KEYS, forcings->items, sizeof(struct forcing), forcings->count,
                           arena);
}

const struct key_type key_forcings = {false, read_forcings, write_forcings};

const struct forcing *forcing_in(const struct forcings *forcings, int64_t round)
{
    size_t first = 0;
    size_t end = forcings->count;
    while (forcings->is_ordered && end - first > 1) {
        size_t middle = (first + end) / 2;
        *(forcings->items[middle].at <= round ? &first : &end) = middle;
    }
    for (size_t i = first; i < end; i++) {
        const struct forcing *forcing = &forcings->items[i];
        if (forcing->at != WHEN_SETTLED && round >= forcing->at &&
            round < forcing->at + forcing->lasts)
            return forcing;
    }
    return NULL;
}
