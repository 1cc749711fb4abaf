#include "seller/client/file/seller_file.h"

#include "common/base/text.h"

#include "common/wire/curve_keys.h"
#include "seller/client/session/stock_count.h"
#include "seller/policies/q_learning.h"

#include <sodium.h>
#include <stdio.h>

static const struct key CONNECTION_KEYS[] = {
    {KEY("run", key_name, struct connection, run)},
    {KEY("requests", key_text, struct connection, requests)},
    {KEY("prices", key_text, struct connection, prices)},
    {KEY("market_key", key_curve, struct connection, market_key)},
    {KEY("secret_key", key_curve, struct connection, secret_key)},
    {KEY("patience", key_duration, struct connection, patience), .fallback = "5min",
     .above_low = true},
    {0},
};

const struct key PROFILE_KEYS[] = {
    {.name = "", .offset = offsetof(struct seller_profile, config), .keys = SELLER_CONFIG_KEYS},
    {KEY("demand", key_section, struct seller_profile, config.demand), .required = true,
     .keys = DEMAND_CONFIG_KEYS},
    {KEY("sellers", key_texts, struct seller_profile, sellers), .required = true},
    {KEY("rounds", key_count, struct seller_profile, rounds), .fallback = "10000",
     .limits = {1, ROUND_LIMIT}},
    {KEY("seed", key_seed, struct seller_profile, seed), .fallback = "1"},
    {KEY("tick", key_tick, struct seller_profile, tick)},
    {KEY("seasons", key_section, struct seller_profile, seasons), .keys = SEASONS_KEYS,
     .is_quiet = true},
    {KEY("reprice", key_section, struct seller_profile, reprice), .keys = REPRICE_KEYS,
     .is_quiet = true},
    {KEY("connection", key_section, struct seller_profile, connection), .keys = CONNECTION_KEYS},
    {0},
};

static bool find_own_place(struct seller_profile *profile, const struct node *list,
                           struct error *error)
{
    const struct texts *sellers = &profile->sellers;
    if (sellers->count > SELLER_LIMIT)
        return fail_at(list, error, "sellers: more than the limit of %d", SELLER_LIMIT);
    profile->index = sellers->count;
    for (size_t i = 0; i < sellers->count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (text_same(sellers->items[i], sellers->items[j]))
                return fail_at(list, error, "sellers: duplicate name '%s'", sellers->items[i]);
        }
        if (text_same(sellers->items[i], profile->config.name))
            profile->index = i;
    }
    if (profile->index == sellers->count)
        return fail_at(list, error, "sellers: the list lacks this seller's own name, '%s'",
                       profile->config.name);
    return true;
}

static bool check_connection(const struct node *root, struct error *error)
{
    const struct node *connection = node_get(root, "connection");
    for (const struct key *key = CONNECTION_KEYS; key->name; key++) {
        if (!key->fallback && !node_get(connection, key->name))
            return fail_at(connection ? connection : root, error,
                           "to join a market, 'connection' needs the key '%s'; "
                           "'market init' writes such files",
                           key->name);
    }
    return true;
}

bool profile_read(struct seller_profile *profile, const struct node *root, bool needs_connection,
                  struct arena *arena, struct error *error)
{
    struct key_reading reading = {arena, error};
    if (!root || !keys_read(PROFILE_KEYS, root, "a seller's file", profile, &reading) ||
        !config_check(&profile->config, root, error) ||
        !(profile->config.knows.is_nothing ||
          demand_check(&profile->config.demand, profile->config.price, node_near(root, "demand"),
                       error)) ||
        !find_own_place(profile, node_near(root, "sellers"), error))
        return false;
    config_withhold(&profile->config);
    stock_count_declare(profile, arena);
    if (!policy_check_tick(profile, error)) {
        node_locate(node_near(root, "tick"), error);
        return false;
    }
    if (!policy_check(profile, error)) {
        node_locate(node_near(root, "policy"), error);
        return false;
    }
    if (q_settings_of(&profile->config) && q_settings_of(&profile->config)->initial.is_mean_profit)
        return fail_at(
            node_near(root, "policy"), error,
            "initial: only a scenario can work out the mean profits; give them as numbers");
    return !needs_connection || check_connection(root, error);
}

const char *profile_write_text(const struct seller_profile *profile, struct arena *arena)
{
    return keys_write_text(PROFILE_KEYS, profile, arena);
}

static const char CHECKSUM_LEAD[] = "# checksum: ";

struct checksum {
    char text[17];
};

/* Of the lines before `connection`, which is the last key. */
static struct checksum checksum_of(const char *text)
{
    const char *end = strstr(text, "\nconnection:");
    unsigned char hash[crypto_hash_sha256_BYTES];
    crypto_hash_sha256(hash, (const unsigned char *)text, end ? (size_t)(end - text) : 0);
    struct checksum checksum;
    sodium_bin2hex(checksum.text, sizeof checksum.text, hash, sizeof checksum.text / 2);
    return checksum;
}

const char *profile_write_file(const struct seller_profile *profile, struct arena *arena)
{
    const char *text = profile_write_text(profile, arena);
    return arena_format(arena, "%s# public_key: \"%s\"\n%s%s\n", text,
                        curve_public_key(profile->connection.secret_key, arena), CHECKSUM_LEAD,
                        checksum_of(text).text);
}

/* A key that was added at the end is an edit too. */
bool profile_file_is_edited(const char *text)
{
    char ending[sizeof CHECKSUM_LEAD + sizeof(struct checksum)];
    snprintf(ending, sizeof ending, "%s%s\n", CHECKSUM_LEAD, checksum_of(text).text);
    return !text_ends_with(text, ending);
}
