/* A file as a scenario, a market's file and a seller's file. What is accepted must read back from
 * its saved copy as the same. */
#include "tests/fuzz/fuzz.h"

#include "common/config/yaml.h"
#include "market/drivers/deployment/market_file.h"
#include "seller/client/file/seller_file.h"

static void check_saved_copy(const struct scenario *scenario, struct arena *arena)
{
    const char *saved = scenario_write_text(scenario, arena);
    struct scenario copy;
    struct error error;
    REQUIRE(scenario_read_text(&copy, saved, "copy", (struct overrides){0}, &error));
    REQUIRE(strcmp(saved, scenario_write_text(&copy, arena)) == 0);
    scenario_free(&copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_text(data, size);
    if (!text)
        return 0;
    struct arena arena = {0};
    struct error error;
    const struct node *root = yaml_read_contents(&arena, text, "fuzz", &error);
    struct seller_profile profile;
    profile_read(&profile, root, true, &arena, &error);
    struct scenario scenario;
    if (scenario_read(&scenario, root, (struct overrides){0}, &error) &&
        scenario.seat_count <= 32) {
        check_saved_copy(&scenario, &arena);
        struct credentials credentials;
        market_file_read(scenario.root, &scenario, (struct place){0}, &credentials, &error);
    }
    scenario_free(&scenario);
    arena_free(&arena);
    free(text);
    return 0;
}
