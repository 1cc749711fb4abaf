#include "market/core/scenario/outsiders.h"

#include "common/config/yaml.h"

struct outside *seat_outsider(const struct seat *seat)
{
    return seat->command.count ? NULL : seat->terms.policy.outside;
}

bool outsiders_find_one(struct scenario *scenario, size_t seat, struct provider_host *host,
                        struct error *error)
{
    struct outside *outside = seat_outsider(&scenario->seats[seat]);
    return !outside || provider_find(outside, scenario->path, host, &scenario->arena, error);
}

bool outsiders_find(struct scenario *scenario, struct provider_host *host, struct error *error)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (!outsiders_find_one(scenario, i, host, error))
            return false;
    }
    return true;
}

bool outsiders_try(const struct scenario *scenario, struct name_index *tried, struct error *error)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct outside *outside = seat_outsider(&scenario->seats[i]);
        const char *text =
            outside ? yaml_write_text(tried->arena, outside_write(outside, tried->arena)) : NULL;
        if (!text || name_index_find(tried, text) != NAME_ABSENT)
            continue;
        name_index_add(tried, text);
        struct seller_profile profile = scenario_profile(scenario, i);
        if (!provider_try(&profile, error))
            return false;
    }
    return true;
}

bool outsiders_verify(const struct scenario *scenario, struct error *error)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct outside *outside = seat_outsider(&scenario->seats[i]);
        if (outside && !provider_verify(outside, error))
            return false;
    }
    return true;
}

const char *outsiders_changed(const struct scenario *before, const struct scenario *after)
{
    for (size_t i = 0; i < before->seat_count && i < after->seat_count; i++) {
        const struct outside *old = seat_outsider(&before->seats[i]);
        const struct outside *new = seat_outsider(&after->seats[i]);
        if (old && new && old->sha256 &&new->sha256 && strcmp(old->label, new->label) == 0 &&
            strcmp(old->sha256, new->sha256) != 0)
            return new->label;
    }
    return NULL;
}

struct error outsiders_failure(const struct error *failure, struct seed seed)
{
    struct error whole = *failure;
    error_prefix(&whole, "seed %s: ", seed_format(seed).text);
    return whole;
}
