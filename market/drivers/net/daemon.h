/* Drives a host over ZeroMQ, in real time. */
#pragma once

#include "common/program/progress.h"
#include "market/drivers/launcher/launcher.h"
#include "market/pages/live/mirror.h"

/* Plays until the run ends, fails (see host->failure) or is interrupted (and then returns the
 * signal). With a launcher, starts and watches its sellers; without, waits for sellers from
 * elsewhere. `mirror` may be NULL. */
int daemon_run(struct host *host, const struct credentials *credentials, struct launcher *launcher,
               struct progress *progress, struct mirror *mirror);
