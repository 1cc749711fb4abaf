#include "market/core/scenario/scenario.h"

#include "common/base/text.h"
#include "common/config/yaml.h"
#include "market/core/scenario/correlation.h"
#include "market/core/scenario/expand.h"
#include "market/core/scenario/external_model.h"
#include "market/core/scenario/seats.h"
#include "seller/policies/policy.h"

#include <string.h>

static const struct key TRUE_DEMAND_KEYS[] = {
    {.name = "", .offset = offsetof(struct seat, demand), .keys = DEMAND_CONFIG_KEYS},
    {KEY("beta", key_number, struct seat, beta), ANY_NUMBER},
    {KEY("gamma", key_node, struct seat, gamma)},
    {KEY("gamma_total", key_number, struct seat, gamma_total), ANY_NUMBER},
    {KEY("effects", key_node, struct seat, effects_map)},
    {KEY("quality", key_number, struct seat, quality), ANY_NUMBER},
    {KEY("noise", key_choice, struct seat, noise), .fallback = "normal",
     .choices = (const char *const[]){"normal", "uniform", NULL}, .is_quiet = true},
    {0},
};

static const struct key SEAT_KEYS[] = {
    {.name = "", .offset = offsetof(struct seat, config), .keys = SELLER_CONFIG_KEYS},
    {.name = "demand", .type = &key_section, .required = true, .keys = TRUE_DEMAND_KEYS},
    {KEY("believes", key_optional_section, struct seat, believes), .keys = DEMAND_CONFIG_KEYS},
    {KEY("changes", key_changes, struct seat, changes)},
    {KEY("forced", key_forcings, struct seat, forced)},
    {KEY("link", key_link, struct seat, link_config), .keys = LINK_KEYS},
    {KEY("reprice", key_section, struct seat, reprice), .keys = REPRICE_KEYS},
    {KEY("price_lag", key_count, struct seat, price_lag), .fallback = "0",
     .limits = {0, PRICE_LAG_LIMIT}},
    {KEY("command", key_texts, struct seat, command)},
    {.name = "count", .type = &key_ignored},
    {0},
};

static bool read_seed(const struct key *key, const struct node *node, void *field,
                      const struct key_reading *reading)
{
    struct scenario *scenario = field;
    scenario->seed_was_drawn = text_same(node->text, "random");
    if (scenario->seed_was_drawn)
        scenario->seed = seed_from_entropy();
    return scenario->seed_was_drawn || key_seed.read(key, node, &scenario->seed, reading);
}

static const struct node *write_seed(const struct key *key, const void *field, struct arena *arena)
{
    return key_seed.write(key, &((const struct scenario *)field)->seed, arena);
}

static const struct key_type key_market_seed = {true, read_seed, write_seed};

static const struct key CHOICE_KEYS[] = {
    {KEY("outside", key_number, struct choice, outside_good), ANY_NUMBER},
    {KEY("scale", key_number, struct choice, scale), .limits = {1 / KEY_HUGE, KEY_HUGE}},
    {0},
};

static const struct key SEGMENTS_KEYS[] = {
    {KEY("buyers", key_number, struct segments, buyers), .limits = {0, 1e12}, .above_low = true},
    {KEY("shoppers", key_number, struct segments, shoppers), PROBABILITY},
    {KEY("loyals", key_number, struct segments, loyals), PROBABILITY},
    {KEY("choosers", key_number, struct segments, choosers), PROBABILITY},
    {KEY("valuation", key_number, struct segments, valuation), .limits = {1 / KEY_HUGE, KEY_HUGE}},
    {KEY("loyal_valuation", key_number, struct segments, loyal_valuation),
     .limits = {1 / KEY_HUGE, KEY_HUGE}},
    {0},
};

static const struct key SCENARIO_KEYS[] = {
    {KEY("name", key_name, struct scenario, name)},
    {KEY("rounds", key_count, struct scenario, rounds), .fallback = "10000",
     .limits = {1, ROUND_LIMIT}},
    {.name = "seed", .type = &key_market_seed, .fallback = "1"},
    {KEY("noise_correlation", key_node, struct scenario, noise_correlation)},
    {KEY("choice", key_section, struct scenario, choice), .keys = CHOICE_KEYS},
    {KEY("segments", key_section, struct scenario, segments), .keys = SEGMENTS_KEYS,
     .is_quiet = true},
    {KEY("covariates", key_covariates, struct scenario, covariates)},
    {KEY("model", key_model, struct scenario, named_model)},
    {KEY("tick", key_tick, struct scenario, tick)},
    {KEY("seasons", key_section, struct scenario, seasons), .keys = SEASONS_KEYS, .is_quiet = true},
    {KEY("closing_window", key_count, struct scenario, closing_window), .limits = {1, 1e6}},
    {KEY("stop_when_settled", key_count, struct scenario, stop_when_settled),
     .limits = {1, ROUND_LIMIT}},
    {KEY("timing", key_section, struct scenario, timing), .keys = TIMING_KEYS},
    {.name = "defaults", .type = &key_ignored},
    {.name = "sellers", .type = &key_ignored, .required = true},
    {.name = "serve", .type = &key_ignored},
    {0},
};

/* A seller of its own ignores the policy in its file, but the first ones refuse a name that is new.
 */
static const struct node *with_default_of_command(const struct node *seller, struct arena *arena)
{
    const struct node *policy = policy_as_map(arena, node_get(seller, "policy"));
    if (!node_get(seller, "command") || policy->kind != NODE_MAP || policy_identity(arena, policy))
        return seller;
    policy = node_with_key(arena, policy, "name", node_text(arena, DEFAULT_POLICY, seller));
    return node_with_key(arena, seller, "policy", policy);
}

/* Under a model of the user's own a seller needs no `demand`, and then meets the mean. With no
 * intercept to be told, it is told nothing. */
static const struct node *with_defaults_of_model(const struct node *seller, struct arena *arena)
{
    struct error impossible;
    if (!node_get(seller, "demand"))
        seller = node_with_key(
            arena, seller, "demand",
            yaml_read_text(arena, "{family: linear, noise_sd: 0}", seller->source, &impossible));
    if (node_get(seller, "knows") || node_get(node_get(seller, "demand"), "intercept") ||
        node_get(node_get(seller, "believes"), "intercept"))
        return seller;
    return node_with_key(arena, seller, "knows", node_text(arena, "nothing", seller));
}

static bool read_seats(struct scenario *scenario, struct overrides overrides,
                       const struct key_reading *reading)
{
    struct expanded expanded;
    if (!expand_sellers(scenario->root, overrides, SEAT_KEYS, &expanded, reading))
        return false;
    size_t n = expanded.count;
    scenario->seat_count = n;
    scenario->seats = arena_new(reading->arena, n, sizeof *scenario->seats);
    scenario->names = (struct texts){arena_new(reading->arena, n + 1, sizeof(char *)), n};
    for (size_t i = 0; i < n; i++) {
        struct seat *seat = &scenario->seats[i];
        seat->source = expanded.sellers[i].map;
        if (external_model_of(scenario))
            seat->source = with_defaults_of_model(seat->source, reading->arena);
        seat->group = expanded.sellers[i].group;
        const char *what =
            arena_format(reading->arena, "the seller '%s'", expanded.sellers[i].name);
        if (!keys_read(SEAT_KEYS, with_default_of_command(seat->source, reading->arena), what, seat,
                       reading))
            return false;
        if (seat->demand.family->favours_cheapest && seat->demand.family->is_linear &&
            !node_get(node_get(seat->source, "demand"), "noise_sd"))
            seat->demand.noise_sd = 0;
        seat->config.demand = seat->believes.family ? seat->believes : seat->demand;
        config_withhold(&seat->config);
        scenario->names.items[i] = seat->config.name;
    }
    return true;
}

const char *scenario_title_of_file(const char *path, struct arena *arena)
{
    const char *name = basename(path);
    const char *dot = strrchr(name, '.');
    const char *stem = arena_text(arena, name, dot ? (size_t)(dot - name) : strlen(name));
    return *stem && text_is_utf8(stem) ? stem : "market";
}

static bool resolve(struct scenario *scenario, const struct node *root, struct overrides overrides,
                    struct error *error)
{
    struct key_reading reading = {&scenario->arena, error};
    if (!root || !keys_check_known(SCENARIO_KEYS, root, "a scenario", error))
        return false;
    scenario->root = expand_top_level(root, overrides, &reading);
    if (!scenario->root ||
        !keys_read(SCENARIO_KEYS, scenario->root, "a scenario", scenario, &reading) ||
        !timing_check(&scenario->timing, node_near(scenario->root, "timing"), error) ||
        !read_seats(scenario, overrides, &reading))
        return false;
    scenario->title =
        scenario->name ? scenario->name : scenario_title_of_file(root->source, &scenario->arena);
    scenario->path = root->source;
    return models_resolve(scenario, error) && seats_resolve(scenario, error) &&
           deviation_resolve(scenario, error) && correlation_resolve(scenario, error);
}

bool scenario_read(struct scenario *scenario, const struct node *root, struct overrides overrides,
                   struct error *error)
{
    *scenario = (struct scenario){0};
    return resolve(scenario, root, overrides, error);
}

bool scenario_read_text(struct scenario *scenario, const char *text, const char *source,
                        struct overrides overrides, struct error *error)
{
    *scenario = (struct scenario){0};
    source = arena_text(&scenario->arena, source, strlen(source));
    return resolve(scenario, yaml_read_text(&scenario->arena, text, source, error), overrides,
                   error);
}

void scenario_free(struct scenario *scenario)
{
    arena_free(&scenario->arena);
}

struct node *scenario_write(const struct scenario *scenario, struct arena *arena)
{
    struct node *root = keys_write_map(SCENARIO_KEYS, scenario, arena);
    struct node *sellers = node_new(arena, NODE_LIST, NULL);
    for (size_t i = 0; i < scenario->seat_count; i++)
        node_append(arena, sellers, NULL, keys_write_map(SEAT_KEYS, &scenario->seats[i], arena));
    node_put(arena, root, "sellers", sellers);
    return root;
}

const char *scenario_write_text(const struct scenario *scenario, struct arena *arena)
{
    return yaml_write_text(arena, scenario_write(scenario, arena));
}

struct seller_profile scenario_profile(const struct scenario *scenario, size_t seat)
{
    struct seller_profile profile = {.config = scenario->seats[seat].config,
                                     .sellers = scenario->names,
                                     .index = seat,
                                     .rounds = scenario->rounds,
                                     .seed = seed_for_seller(scenario->seed, seat),
                                     .connection = {.patience = scenario->timing.patience},
                                     .tick = scenario->tick,
                                     .seasons = scenario->seasons,
                                     .signals = scenario->shown,
                                     .reprice = REPRICE_FREELY};
    profile.config.knows = scenario->seats[seat].knows;
    if (profile.config.knows.is_nothing)
        profile.seasons.rise = NAN;
    return profile;
}

int64_t scenario_next_change(const struct scenario *scenario, int64_t round)
{
    int64_t next = NEVER;
    for (size_t i = 0; i < scenario->seat_count; i++)
        next = earlier(next, changes_next(&scenario->seats[i].changes, round));
    return next;
}

bool scenario_changes_between(const struct scenario *scenario, int64_t first, int64_t last)
{
    return scenario_next_change(scenario, first) <= last;
}

const char *seat_policy_name(const struct seat *seat)
{
    return seat->command.count ? "command" : policy_label(&seat->config.policy);
}

bool seat_has_link(const struct seat *seat)
{
    return !link_is_perfect(&seat->link) || seat->changes.link_count > 0;
}

bool seat_is_public(const struct seat *seat)
{
    return seat->price_lag == 0 && !seat_has_link(seat);
}

struct difference scenario_difference(const struct scenario *left, const struct scenario *right,
                                      struct arena *arena)
{
    struct scenario as_patient = *left;
    as_patient.timing.patience = right->timing.patience;
    as_patient.timing.start_after = right->timing.start_after;
    return difference_between(scenario_write(&as_patient, arena), scenario_write(right, arena),
                              arena);
}
