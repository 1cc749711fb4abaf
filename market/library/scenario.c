#include "common/base/encoding.h"
#include "common/config/yaml.h"
#include "market/core/game/briefing.h"
#include "market/core/game/footprint.h"
#include "market/core/scenario/external_model.h"
#include "market/library/call.h"
#include "seller/policies/policy.h"

#include <stdlib.h>

struct reading {
    struct bertrand_scenario *own;
    const char *bytes;
    size_t size;
    const char *path;
    const char *const *settings;
    struct error *error;
};

static const struct node *read_tree(const struct reading *reading)
{
    struct bertrand_scenario *own = reading->own;
    const char *path = arena_format(&own->arena, "%s", reading->path);
    char *bytes = memcpy(memory_new(reading->size + 1, 1), reading->bytes, reading->size);
    bool was_guessed = false;
    own->text = encoding_to_utf8(bytes, reading->size, &was_guessed, reading->error);
    if (own->text)
        return yaml_read_contents(&own->arena, own->text, path, reading->error);
    error_prefix(reading->error, "%s: ", path);
    return NULL;
}

static bool read_scenario(void *context)
{
    const struct reading *reading = context;
    struct arena *arena = &reading->own->arena;
    struct overrides overrides = {0};
    while (reading->settings[overrides.count])
        overrides.count++;
    struct override *items = arena_new(arena, overrides.count, sizeof *items);
    overrides.items = items;
    for (size_t i = 0; i < overrides.count; i++) {
        if (!override_parse(&items[i], "set", arena_format(arena, "%s", reading->settings[i]),
                            arena, reading->error))
            return false;
    }
    return scenario_read(&reading->own->scenario, read_tree(reading), overrides, reading->error);
}

struct bertrand_scenario *bertrand_scenario_read(const char *bytes, size_t size, const char *path,
                                                 const char *const *settings,
                                                 const struct bertrand_host *host,
                                                 struct error *error)
{
    struct reading reading = {
        library_new(sizeof *reading.own, error), bytes, size, path, settings, error};
    if (reading.own)
        reading.own->runtime = (struct external_runtime){
            .print = host->print, .is_interrupted = host->is_interrupted, .python = host->python};
    if (reading.own && library_call(read_scenario, &reading, error))
        return reading.own;
    bertrand_scenario_free(reading.own);
    return NULL;
}

void bertrand_scenario_free(struct bertrand_scenario *scenario)
{
    if (!scenario)
        return;
    external_release(&scenario->runtime);
    scenario_free(&scenario->scenario);
    arena_free(&scenario->arena);
    free(scenario->text);
    free(scenario);
}

static bool prepare(void *context)
{
    const struct reading *reading = context;
    return models_prepare(&reading->own->scenario, &reading->own->runtime, reading->error);
}

bool bertrand_scenario_prepare(struct bertrand_scenario *scenario,
                               const char *(*ask_model)(const void *, const char *),
                               struct error *error)
{
    scenario->runtime.ask_model = ask_model;
    return library_call(prepare, &(struct reading){scenario, .error = error}, error);
}

struct outlining {
    struct bertrand_scenario *own;
    struct warnings warnings;
    const char *text;
};

static json_t *outline(void *context)
{
    const struct outlining *outlining = context;
    const struct scenario *scenario = &outlining->own->scenario;
    json_t *sellers = json_array();
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct seller_config *config = &scenario->seats[i].config;
        const struct external_policy *external = seat_external_policy(&scenario->seats[i]);
        json_array_append_new(
            sellers, json_pack("{s:s, s:[f, f], s:f, s:o, s:s?}", "name", config->name, "price",
                               config->price.low, config->price.high, "cost", config->cost, "stock",
                               json_figure(config->stock), "outside",
                               external ? POLICY_NAMING_KEYS[external->kind] : NULL));
    }
    const struct external_model *model = external_model_of(scenario);
    const struct forcing *deviation = scenario->deviation.forcing;
    int64_t last_round = deviation && deviation->at != WHEN_SETTLED
                             ? deviation->at + deviation->watch - 1
                             : scenario->rounds;
    json_t *warned = json_array();
    for (size_t i = 0; i < outlining->warnings.count; i++)
        json_array_append_new(warned, json_text(outlining->warnings.texts[i]));
    return json_pack(
        "{s:o, s:f, s:b, s:s?, s:o, s:o, s:I, s:I, s:I, s:s, s:o}", "warnings", warned, "bytes",
        footprint_of_run(scenario), "may_settle", scenario->stop_when_settled > 0, "model",
        model ? POLICY_NAMING_KEYS[model->code->kind] : NULL, "signals",
        signals_to_json(&scenario->signals), "shown_signals", signals_to_json(&scenario->shown),
        "last_round", (json_int_t)last_round, "season_length",
        (json_int_t)later(scenario->seasons.length, 0), "rounds", (json_int_t)scenario->rounds,
        "seed", seed_format(scenario->seed).text, "sellers", sellers);
}

/* The caller's seats count as `fixed`, of which there is nothing to warn. */
static struct warnings warnings_of(struct bertrand_scenario *own)
{
    struct scenario played = own->scenario;
    struct error ignored;
    played.seats = arena_new(&own->arena, played.seat_count, sizeof *played.seats);
    for (size_t i = 0; i < played.seat_count; i++) {
        played.seats[i] = own->scenario.seats[i];
        if (own->is_callers && own->is_callers[i])
            played.seats[i].config.policy.policy = policy_find("fixed", &ignored);
    }
    return briefing_warnings(&played, &own->arena);
}

static bool write_outline(void *context)
{
    struct outlining *outlining = context;
    outlining->warnings = warnings_of(outlining->own);
    outlining->text = library_json(outline, outlining, &outlining->own->arena);
    return true;
}

const char *bertrand_scenario_outline(struct bertrand_scenario *scenario, struct error *error)
{
    struct outlining outlining = {.own = scenario};
    return library_call(write_outline, &outlining, error) ? outlining.text : NULL;
}
