#include "market/core/scenario/schedule.h"

#include "common/base/clock.h"
#include "common/base/text.h"
#include "seller/policy/terms.h"

#define A_ROUND .limits = {1, ROUND_LIMIT}

static const struct key CHANGE_KEYS[] = {
    {KEY("at", key_count, struct change, at), .required = true, A_ROUND},
    {KEY("until", key_count, struct change, until), A_ROUND},
    {KEY("intercept", key_number, struct change, intercept), ANY_NUMBER},
    {KEY("quality", key_number, struct change, quality), ANY_NUMBER},
    {KEY("beta", key_number, struct change, beta), ANY_NUMBER},
    {KEY("gamma", key_node, struct change, gamma)},
    {0},
};

static bool read_changes(const struct key *key, const struct node *node, void *field,
                         const struct key_reading *reading)
{
    struct changes *changes = field;
    *changes = (struct changes){0};
    if (node && !keys_read_list(CHANGE_KEYS, node, "a change", sizeof(struct change),
                                (void **)&changes->items, &changes->count, reading))
        return false;
    for (size_t i = 0; node && i < changes->count; i++) {
        const struct change *change = &changes->items[i];
        const struct node *place = node->entries[i].value;
        if (change_end(change) < change->at)
            return fail_at(place, reading->error, "a change's 'until' comes before its 'at'");
        if (i > 0 && change->at <= change_end(change - 1))
            return fail_at(
                place, reading->error,
                "this change starts before the one above it is over; list changes in order");
        if (isnan(change->intercept) && isnan(change->quality) && isnan(change->beta) &&
            !change->gamma)
            return fail_at(place, reading->error,
                           "a change needs a new intercept, beta, gamma or quality");
    }
    return true;
}

static const struct node *write_changes(const struct key *key, const void *field,
                                        struct arena *arena)
{
    const struct changes *changes = field;
    return keys_write_list(CHANGE_KEYS, changes->items, sizeof(struct change), changes->count,
                           arena);
}

const struct key_type key_changes = {false, read_changes, write_changes};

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
    *forcings = (struct forcings){0};
    if (node && !keys_read_list(FORCING_KEYS, node, "a forced price", sizeof(struct forcing),
                                (void **)&forcings->items, &forcings->count, reading))
        return false;
    for (size_t i = 0; node && i < forcings->count; i++) {
        struct forcing *forcing = &forcings->items[i];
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
    for (size_t i = 0; i < forcings->count; i++) {
        const struct forcing *forcing = &forcings->items[i];
        if (forcing->at != WHEN_SETTLED && round >= forcing->at &&
            round < forcing->at + forcing->lasts)
            return forcing;
    }
    return NULL;
}
