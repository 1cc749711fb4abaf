#include "market/core/scenario/external_policies.h"

#include "common/config/yaml.h"

struct external_policy *seat_external_policy(const struct seat *seat)
{
    return seat->command.count ? NULL : seat->config.policy.external;
}

bool external_policies_find_one(struct scenario *scenario, size_t seat,
                                struct external_runtime *runtime, struct error *error)
{
    struct external_policy *external = seat_external_policy(&scenario->seats[seat]);
    return !external || external_find(external, scenario->path, runtime, &scenario->arena, error);
}

bool external_policies_find(struct scenario *scenario, struct external_runtime *runtime,
                            struct error *error)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (!external_policies_find_one(scenario, i, runtime, error))
            return false;
    }
    return true;
}

bool external_policies_try(const struct scenario *scenario, struct name_index *tried,
                           struct error *error)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct external_policy *external = seat_external_policy(&scenario->seats[i]);
        const char *text =
            external ? yaml_write_text(tried->arena, external_write(external, tried->arena)) : NULL;
        if (!text || name_index_find(tried, text) != NAME_ABSENT)
            continue;
        name_index_add(tried, text);
        struct seller_profile profile = scenario_profile(scenario, i);
        if (!external_try(&profile, error))
            return false;
    }
    return true;
}

bool external_policies_verify(const struct scenario *scenario, struct error *error)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct external_policy *external = seat_external_policy(&scenario->seats[i]);
        if (external && !external_verify(external, error))
            return false;
    }
    return true;
}

const char *external_policies_changed(const struct scenario *before, const struct scenario *after)
{
    for (size_t i = 0; i < before->seat_count && i < after->seat_count; i++) {
        const struct external_policy *old = seat_external_policy(&before->seats[i]);
        const struct external_policy *new = seat_external_policy(&after->seats[i]);
        if (old && new && old->sha256 &&new->sha256 && strcmp(old->label, new->label) == 0 &&
            strcmp(old->sha256, new->sha256) != 0)
            return new->label;
    }
    return NULL;
}

struct error external_policies_failure(const struct error *failure, struct seed seed)
{
    struct error whole = *failure;
    error_prefix(&whole, "seed %s: ", seed_format(seed).text);
    return whole;
}
