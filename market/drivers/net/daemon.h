/* Drives a host over ZeroMQ, in real time. */
#pragma once

#include "common/program/progress.h"
#include "market/drivers/host/host.h"
#include "market/drivers/launcher/launcher.h"

/* Is told ten times a second who is there, by seat. */
struct presence_watcher {
    void (*watch)(void *context, const struct presence *sellers);
    void *context;
};

/* Plays until the run ends, fails (see host->failure) or is interrupted (and then returns the
 * signal). A local run's sellers are started and watched through the launcher. */
int daemon_run(struct host *host, const struct credentials *credentials, struct launcher *launcher,
               struct progress *progress, struct presence_watcher watcher);
