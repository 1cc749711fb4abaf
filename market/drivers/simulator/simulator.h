/* Runs the market's core and every seller's in one process, on a virtual clock that jumps from one
 * event to the next. The same scenario always gives the same run. */
#pragma once

#include "market/drivers/coordinator/coordinator.h"

/* The clock is set back to 0 here, after 36 years. */
#define SIMULATOR_CLOCK_LIMIT (NEVER / 8)

struct simulator;

/* It lives in the coordinator's arena. */
struct simulator *simulator_new(struct coordinator *coordinator);

/* Starts the coordinator and the sellers. */
void simulator_start(struct simulator *simulator);
void simulator_free(struct simulator *simulator);

/* Handles up to about `events` events. False once the run has ended or failed. */
bool simulator_advance(struct simulator *simulator, int64_t events);

/* The first round that some seller has not learnt from, and may yet ask for. */
int64_t simulator_oldest_needed(const struct simulator *simulator);
