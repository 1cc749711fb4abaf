#include "market/core/scenario/external_policies.h"

#include "market/core/scenario/external_model.h"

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
    return models_prepare(scenario, runtime, error);
}

bool external_policies_try(const struct scenario *scenario, struct name_index *tried,
                           struct error *error)
{
    for (size_t i = 0; i < scenario->seat_count; i++) {
        struct external_policy *external = seat_external_policy(&scenario->seats[i]);
        if (!external)
            continue;
        const char *text = yaml_write_text(tried->arena, external_write(external, tried->arena));
        const char *as_batch = arena_format(tried->arena, "a batch: %s", text);
        external->is_batch = name_index_find(tried, as_batch) != NAME_ABSENT;
        if (external->is_batch || name_index_find(tried, text) != NAME_ABSENT)
            continue;
        struct seller_profile profile = scenario_profile(scenario, i);
        if (!external_try(&profile, error))
            return false;
        name_index_add(tried, external->is_batch ? as_batch : text);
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
    const struct external_model *model = external_model_of(scenario);
    return !model || external_verify(model->code, error);
}

static bool has_changed(const struct external_policy *old, const struct external_policy *new)
{
    return old && new && old->sha256 &&new->sha256 &&strcmp(old->label, new->label) == 0 &&
           strcmp(old->sha256, new->sha256) != 0;
}

const char *external_policies_changed(const struct scenario *before, const struct scenario *after,
                                      struct arena *arena)
{
    for (size_t i = 0; i < before->seat_count && i < after->seat_count; i++) {
        const struct external_policy *policy = seat_external_policy(&after->seats[i]);
        if (has_changed(seat_external_policy(&before->seats[i]), policy))
            return arena_format(arena, "the policy %s", policy->label);
    }
    const struct external_model *old = external_model_of(before);
    const struct external_model *new = external_model_of(after);
    if (!old || !new)
        return NULL;
    const char *imports[] = {old->declares.imports_sha256, new->declares.imports_sha256};
    return has_changed(old->code, new->code) ||
                   (imports[0] && imports[1] && strcmp(imports[0], imports[1]) != 0)
               ? arena_format(arena, "the model %s", new->code->label)
               : NULL;
}

struct error external_policies_failure(const struct error *failure, struct seed seed)
{
    struct error whole = *failure;
    error_prefix(&whole, "seed %s: ", seed_format(seed).text);
    return whole;
}
