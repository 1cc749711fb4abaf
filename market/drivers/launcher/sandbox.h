/* Confines a seller with bubblewrap. It sees the system's software, its own program and file, and
 * the market's two sockets, all read-only. It has no network, and sees no other process. */
#pragma once

#include "market/drivers/launcher/command.h"

struct sandbox {
    const char *program;       /* bwrap */
    struct texts shared;       /* further paths to show */
    const char *scenario_path; /* these two are never shown */
    const char *run_folder;
};

/* Finds bubblewrap and checks that it works here. */
bool sandbox_check(struct sandbox *sandbox, struct arena *arena, struct error *error);

/* Replaces a command, which ends with the seller's file, by one that runs it confined.
 * `policy` is the seller's, if that is an outside one. */
void sandbox_wrap(const struct sandbox *sandbox, struct command *command,
                  const struct outside *policy, const char *private_folder, struct arena *arena);
