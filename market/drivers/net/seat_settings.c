#include "market/drivers/net/seat_settings.h"

#include "common/base/text.h"
#include "common/config/difference.h"
#include "common/config/yaml.h"
#include "market/core/game/briefing.h"
#include "seller/client/file/seller_file.h"

#include <sodium.h>

void seat_settings_init(struct seat_settings *settings, const struct scenario *scenario,
                        struct study_place place, const char *secret, struct arena *arena)
{
    *settings = (struct seat_settings){
        .scenario = scenario,
        .place = place,
        .seats = arena_new(arena, scenario->seat_count, sizeof *settings->seats),
        .arena = arena};
    struct arena scratch = {0};
    struct scenario lasting = *scenario;
    lasting.timing.patience = lasting.timing.start_after =
        SECOND; /* these may change on resuming */
    const char *text = arena_format(&scratch, "%lld\n%s", (long long)place.number,
                                    scenario_write_text(&lasting, &scratch));
    unsigned char hash[crypto_generichash_BYTES];
    crypto_generichash(hash, sizeof hash, (const unsigned char *)text, strlen(text),
                       (const unsigned char *)secret, strlen(secret));
    memcpy(&settings->id, hash, sizeof settings->id);
    settings->id |= 1;
    arena_free(&scratch);
}

static const struct node *file_of(const struct scenario *scenario, size_t seat, nanos patience,
                                  struct arena *arena)
{
    struct seller_profile profile = briefing_profile(scenario, seat, arena);
    profile.connection = (struct connection){.patience = patience};
    return keys_write_map(PROFILE_KEYS, &profile, arena);
}

static const struct node *baseline_of(const struct seat_settings *settings, size_t seat,
                                      struct arena *arena)
{
    const struct scenario *baseline = settings->place.baseline;
    for (size_t i = 0; baseline && i < baseline->seat_count; i++) {
        if (text_same(baseline->names.items[i], settings->scenario->names.items[seat]))
            return file_of(baseline, i, settings->scenario->timing.patience, arena);
    }
    return NULL;
}

const struct seat_offer *seat_settings_for(struct seat_settings *settings, size_t seat)
{
    struct seat_offer *offer = &settings->seats[seat];
    if (offer->message.kind == MESSAGE_SETTINGS)
        return offer;
    struct arena scratch = {0};
    const struct node *file =
        file_of(settings->scenario, seat, settings->scenario->timing.patience, &scratch);
    const struct node *baseline = baseline_of(settings, seat, &scratch);
    const char *changed = baseline ? difference_between(baseline, file, &scratch).path : NULL;
    offer->changed_key = changed ? arena_format(settings->arena, "%s", changed) : NULL;
    offer->message = (struct message){
        .kind = MESSAGE_SETTINGS,
        .settings = {
            settings->id, arena_format(settings->arena, "%s", yaml_write_text(&scratch, file)),
            changed ? arena_format(settings->arena, "%s", yaml_write_text(&scratch, baseline)) : "",
            settings->place.number, settings->place.count}};
    offer->fits_in_frame =
        strlen(offer->message.settings.file) + strlen(offer->message.settings.baseline) <=
        SETTINGS_LIMIT;
    arena_free(&scratch);
    return offer;
}
