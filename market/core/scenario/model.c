#include "market/core/scenario/model.h"

#include "common/base/path.h"
#include "common/base/text.h"
#include "market/core/scenario/external_model.h"
#include "seller/policies/q_learning.h"

static const struct market_model *find_model(const struct node *name, struct error *error)
{
    struct suggestion suggestion = {.word = name->text};
    size_t choices = 0;
    for (const struct market_model *const *each = MARKET_MODELS; *each; each++) {
        if ((*each)->applies || *each == &model_external)
            continue;
        if (text_same((*each)->name, name->text))
            return *each;
        suggestion_offer(&suggestion, (*each)->name);
        choices++;
    }
    if (choices > 0)
        (void)fail_unknown(error, "model", &suggestion);
    else
        error_set(
            error, ERROR_INPUT,
            "unknown model '%.80s'; the built-in ones follow from each seller's demand.family, and "
            "one of your own is {python: FILE.py:CLASS} or {plugin: FILE.so}",
            name->text);
    node_locate(name, error);
    return NULL;
}

static bool read_model(const struct key *key, const struct node *node, void *field,
                       const struct key_reading *reading)
{
    struct model_choice *choice = field;
    *choice = (struct model_choice){0};
    if (!node)
        return true;
    struct external_model *external = NULL;
    if (!external_model_read(&external, node, reading))
        return false;
    if (external) {
        *choice = (struct model_choice){&model_external, external};
        return true;
    }
    const struct node *name = node->kind == NODE_SCALAR ? node : node_get(node, "name");
    if (!name)
        return fail_at(node, reading->error,
                       "model: expected {python: FILE.py:CLASS} or {plugin: FILE.so}");
    choice->model = find_model(name, reading->error);
    if (!choice->model)
        return false;
    const struct key keys[] = {
        {.name = "name", .type = &key_ignored},
        {.name = choice->model->keys ? "" : NULL, .keys = choice->model->keys},
        {0}};
    void *settings = arena_new(reading->arena, 1, choice->model->settings_size + 1);
    choice->settings = settings;
    return keys_read(keys, name == node ? node_new(reading->arena, NODE_MAP, node) : node,
                     "'model'", settings, reading);
}

static const struct node *write_model(const struct key *key, const void *field, struct arena *arena)
{
    const struct model_choice *choice = field;
    if (!choice->model)
        return NULL;
    if (choice->model == &model_external)
        return external_model_write(choice->settings, arena);
    struct node *map = node_new(arena, NODE_MAP, NULL);
    node_put(arena, map, "name", node_text(arena, choice->model->name, NULL));
    if (choice->model->keys)
        keys_write(choice->model->keys, choice->settings, map, arena);
    return map;
}

const struct key_type key_model = {false, read_model, write_model};

bool model_is_of_family(const struct market_model *self, const struct scenario *scenario)
{
    return strcmp(self->name, scenario->seats[0].demand.family->name) == 0;
}

static bool check_families(const struct scenario *scenario, struct error *error)
{
    const struct family *first = scenario->seats[0].demand.family;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        const struct family *family = scenario->seats[i].demand.family;
        if (family != first && (family->is_joint || first->is_joint))
            return fail_at(node_near(scenario->seats[i].source, "demand"), error,
                           "either every seller has the family %s, or none has",
                           (first->is_joint ? first : family)->name);
    }
    if (first->favours_cheapest && scenario->tick.size == 0)
        return fail_at(node_near(scenario->seats[0].source, "demand"), error,
                       "in the family %s no price is best, since a smaller undercut always pays "
                       "more; add a tick at the top level, such as tick: 0.01",
                       first->name);
    return true;
}

static bool check_unused_sections(const struct scenario *scenario, struct error *error)
{
    const struct node *segments = node_get(scenario->root, "segments");
    if (segments && segments->count > 0 && strcmp(scenario->models[0].model->name, "segments") != 0)
        return fail_at(segments, error, "'segments' is set, but no seller has the family segments");
    if (!scenario->traits.has_quality &&
        (!isnan(scenario->choice.outside_good) || !isnan(scenario->choice.scale)))
        return fail_at(node_near(scenario->root, "choice"), error,
                       "'choice' is set, but no seller has the family choice or segments");
    return true;
}

static bool models_check_signals(struct scenario *scenario, const struct node *place,
                                 struct error *error)
{
    const struct signals *signals = &scenario->signals;
    for (size_t k = 0; k < signals->count; k++) {
        const char *name = signals->items[k].name;
        bool is_taken = signal_name_is_reserved(name);
        for (size_t before = 0; before < k; before++)
            is_taken |= text_same(signals->items[before].name, name);
        if (is_taken || !signal_name_is_valid(name))
            return fail_at(place, error, "'%.80s' cannot name a signal, since %s", name,
                           is_taken ? "results have a column of that name already"
                                    : "a name has up to 64 letters, digits and underscores");
    }
    scenario->shown = signals_shown(signals, &scenario->arena);
    if (signals->count > SIGNAL_LIMIT || scenario->shown.size > SHOWN_VALUE_LIMIT)
        return fail_at(place, error,
                       "a market has up to %d signals, and a seller sees up to %d values of them",
                       SIGNAL_LIMIT, SHOWN_VALUE_LIMIT);
    return true;
}

static bool add_model(struct scenario *scenario, struct model_choice choice, struct error *error)
{
    const struct market_model *model = choice.model;
    bool has_quality = scenario->traits.has_quality;
    if (!model->wraps) {
        scenario->traits = model->traits;
        scenario->demand_model = scenario->model_count;
    }
    scenario->models[scenario->model_count++] = choice;
    scenario->traits.has_quality |= has_quality; /* it decides which keys a seller's demand has */
    if (model->resolve && !model->resolve(scenario, error))
        return false;
    if (model->declare)
        model->declare(scenario, choice.settings, &scenario->signals, &scenario->arena);
    return true;
}

/* A model of the user's own names its signals only once it has been tried. */
static bool check_learners_signals(const struct scenario *scenario, struct error *error)
{
    const struct external_model *external = external_model_of(scenario);
    for (size_t i = 0; (!external || external->is_declared) && i < scenario->seat_count; i++) {
        const struct seat *seat = &scenario->seats[i];
        if (!q_check_signals(&seat->config, &scenario->shown, error)) {
            error_prefix(error, "the seller '%s': ", seat->config.name);
            node_locate(node_near(seat->source, "policy"), error);
            return false;
        }
    }
    return true;
}

bool models_resolve(struct scenario *scenario, struct error *error)
{
    scenario->model_count = 0;
    scenario->traits = (struct model_traits){0};
    scenario->signals = (struct signals){.seat_count = scenario->seat_count};
    bool ok = check_families(scenario, error);
    for (const struct market_model *const *each = MARKET_MODELS; ok && *each; each++) {
        if (*each == scenario->named_model.model)
            ok = add_model(scenario, scenario->named_model, error);
        else if ((*each)->applies && (*each)->applies(*each, scenario))
            ok = add_model(scenario, (struct model_choice){*each, NULL}, error);
    }
    if (ok && scenario->models[scenario->demand_model].model->surplus &&
        scenario->traits.horizon == 0)
        signals_add(
            &scenario->signals,
            (struct signal){SIGNAL_SURPLUS, SIGNAL_HIDDEN, SIGNAL_AFTER_SALES, .is_metric = true},
            &scenario->arena);
    const char *key = scenario->named_model.model ? "model" : "covariates";
    return ok && check_unused_sections(scenario, error) &&
           models_check_signals(scenario, node_near(scenario->root, key), error) &&
           check_learners_signals(scenario, error);
}

bool models_prepare(struct scenario *scenario, struct external_runtime *runtime,
                    struct error *error)
{
    const struct market_model *model = scenario->named_model.model;
    return !model || !model->prepare || model->prepare(scenario, runtime, error);
}

/* Python keeps a compiled copy of a module that is imported. */
static void add_with_bytecode(struct texts *files, const char *path, struct arena *arena)
{
    files->items[files->count++] = arena_format(arena, "%s", path);
    const char *cache = arena_format(arena, "%s/__pycache__", file_folder_of(arena, path));
    if (text_ends_with(path, ".py"))
        files->items[files->count++] = cache;
}

struct texts models_files(const struct scenario *scenario, struct arena *arena)
{
    const struct external_model *external = external_model_of(scenario);
    struct texts code = external ? external->files : (struct texts){0};
    struct texts files = {
        arena_new(arena, 2 * code.count + scenario->covariates.count + 1, sizeof(char *)), 0};
    for (size_t i = 0; i < code.count; i++)
        add_with_bytecode(&files, file_real_path(arena, code.items[i]), arena);
    for (size_t k = 0; k < scenario->covariates.count; k++) {
        const struct covariate *covariate = &scenario->covariates.items[k];
        if (covariate->file)
            files.items[files.count++] = arena_format(
                arena, "%s",
                file_real_path(arena, node_path(node_near(covariate->place, "file"), arena)));
    }
    return files;
}
