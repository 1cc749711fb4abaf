/* Drives a coordinator over ZeroMQ, in real time. */
#pragma once

#include "common/program/progress.h"
#include "market/drivers/coordinator/coordinator.h"
#include "market/drivers/launcher/launcher.h"
#include "market/drivers/net/seat_settings.h"

/* Is told ten times a second who is there, by seat. It may steer the coordinator. */
struct presence_watcher {
    void (*watch)(void *context, struct presence *sellers);
    void *context;
};

struct daemon_config {
    const struct credentials *credentials;
    struct launcher *launcher; /* starts and watches the sellers of a local run */
    struct study_place place;  /* of a served one */
    struct progress *progress;
    struct presence_watcher watcher;
    bool is_steerable; /* by the watcher */
};

/* Plays until the run ends, fails (see coordinator->failure) or is interrupted (and then returns
 * the signal). */
int daemon_run(struct coordinator *coordinator, const struct daemon_config *config);
