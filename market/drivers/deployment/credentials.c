#include "market/drivers/deployment/credentials.h"

#include "common/program/file.h"
#include "common/wire/curve_keys.h"
#include "common/wire/invitation.h"
#include "market/core/game/briefing.h"
#include "seller/client/file/seller_file.h"
#include "seller/policies/policy.h"

struct connection *credentials_new(struct credentials *credentials, const struct scenario *scenario,
                                   const char *run, struct arena *arena)
{
    size_t n = scenario->seat_count;
    struct curve_pair market = curve_new_pair(arena);
    *credentials = (struct credentials){.run = run ? run : invitation_run(market.public_key, arena),
                                        .secret_key = market.secret_key,
                                        .seller_keys = arena_new(arena, n, sizeof(char *))};
    struct connection *connections = arena_new(arena, n, sizeof *connections);
    for (size_t i = 0; i < n; i++) {
        struct curve_pair seller = curve_new_pair(arena);
        credentials->seller_keys[i] = seller.public_key;
        connections[i] = (struct connection){.run = credentials->run,
                                             .market_key = market.public_key,
                                             .secret_key = seller.secret_key,
                                             .patience = scenario->timing.patience};
    }
    return connections;
}

/* Its `seller` refuses a key that it does not know, so such a file leaves the seasons to Status. */
static bool may_be_of_first_release(const struct seat *seat)
{
    const struct policy *policy = seat->config.policy.policy;
    return !seat->config.policy.external && !policy->plans_stock &&
           !seat->config.demand.family->favours_cheapest &&
           (!seat->command.count || strcmp(basename(seat->command.items[0]), "seller") == 0);
}

bool credentials_write_seller(const struct scenario *scenario, size_t seat,
                              const struct connection *connection, const char *path,
                              struct error *error)
{
    struct arena arena = {0};
    struct seller_profile profile = briefing_profile(scenario, seat, &arena);
    profile.connection = *connection;
    if (may_be_of_first_release(&scenario->seats[seat])) {
        profile.seasons = (struct seasons){-1, NAN};
        profile.config.stock = NAN;
    }
    /* A policy that the market has found is the one that a local seller must run. */
    struct external_policy pinned;
    if (profile.config.policy.external && profile.config.policy.external->found.count) {
        pinned = *profile.config.policy.external;
        pinned.words = pinned.found;
        profile.config.policy.external = &pinned;
    }
    bool ok = file_create(path, profile_write_file(&profile, &arena), 0600, error);
    arena_free(&arena);
    return ok;
}
