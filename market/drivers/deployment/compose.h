/* The Compose file of a run, which `docker stack deploy` takes too. */
#pragma once

#include "market/drivers/deployment/seat_files.h"

/* The user of the image in deploy/docker. */
enum {
    IMAGE_USER = 65532
};

/* A seat's file, relative to the run's folder. */
const char *compose_seller_file(const struct scenario *scenario, size_t seat, struct arena *arena);

/* Compose mounts a secret with the owner and mode of its file, so containers run as that owner.
 * `files` are by seat. */
const char *compose_write_text(const struct scenario *scenario, const struct seat_files *files,
                               uid_t owner, struct arena *arena);

/* compose.override.yaml, which Compose reads beside compose.yaml. `flags` are further ones for
 * the market, each after a comma. */
const char *compose_write_live_view(int port, const char *flags, struct arena *arena);
