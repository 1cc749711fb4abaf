/* Drives a host over ZeroMQ, in real time. */
#pragma once

#include "market/launcher/launcher.h"
#include "market/live/mirror.h"
#include "market/output/progress.h"

/* Plays until the run ends, fails (see host->failure) or is interrupted (and then returns the
 * signal). With a launcher, starts and watches its sellers; without, waits for sellers from
 * elsewhere. `mirror` may be NULL. */
int daemon_run(struct host *host, const struct credentials *credentials, struct launcher *launcher,
               struct progress *progress, struct mirror *mirror);
