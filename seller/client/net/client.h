/* Drives a seller's session over ZeroMQ, and a new one for each run of a study. */
#pragma once

#include "seller/client/file/settings.h"

/* Plays until the market has no more runs or a signal stops it; false if the seller was refused or
 * gave up. `seller` stands until the market sends settings, and from an invitation has only its
 * connection. */
bool client_run(const struct seller_profile *seller, const struct own_settings *own,
                struct error *error);
