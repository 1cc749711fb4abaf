#pragma once

#include <stddef.h>
#include <sys/types.h>

/* Sends a signal to every live process below `root`, whatever its group or session, and to `root`
 * too unless that is the caller. Those whose program is named `spared`, which may be NULL, are
 * passed over. Returns how many got it. */
size_t descendants_signal(pid_t root, int signal_number, const char *spared);
