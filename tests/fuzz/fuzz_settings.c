/* A market's Settings, merged with a seller's own. Whatever they say, the policy that comes of them
 * is a built-in one or the seller's own code. */
#include "tests/fuzz/fuzz.h"

#include "common/config/yaml.h"
#include "seller/client/file/settings.h"

static const char OWN_FILE[] =
    "{name: a, sellers: [a, b], price: [1, 5], start: 2, policy: "
    "{python: own.py:Mine, step: 1}, demand: {family: linear, intercept: 5}}";

static void merge(const struct own_settings *own, const struct message *message,
                  struct arena *arena)
{
    struct merged_settings merged;
    struct error error;
    if (!settings_merge(&merged, own, message, arena, &error))
        return;
    const struct external_policy *external = merged.profile.config.policy.external;
    REQUIRE(!external || ((own->file || own->policy) && external->kind == EXTERNAL_PYTHON &&
                          strcmp(external->words.items[0], "own.py") == 0 &&
                          strcmp(external->member, "Mine") == 0));
    REQUIRE(strlen(merged.departures) <= REMARK_LIMIT);
    REQUIRE(merged.profile.connection.requests == own->connection.requests);
}

/* The baseline follows the first NUL. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    text_setup();
    struct arena arena = {0};
    struct error error;
    char *text = memcpy(arena_new(&arena, size + 2, 1), data, size);
    struct message message = {.kind = MESSAGE_SETTINGS,
                              .settings = {.id = 1, text, text + strlen(text) + 1}};
    const struct node *file = yaml_read_text(&arena, OWN_FILE, "own.yaml", &error);
    const struct node *flag = yaml_read_argument(&arena, "own.py:Mine", "--policy", &error);
    for (unsigned kind = 0; kind < 6; kind++)
        merge(&(struct own_settings){.file = kind % 3 ? file : NULL,
                                     .path = "own.yaml",
                                     .is_edited = kind % 3 == 2,
                                     .policy = kind < 3 ? NULL : flag},
              &message, &arena);
    arena_free(&arena);
    return 0;
}
