/* Drives a seller's session over ZeroMQ. */
#pragma once

#include "seller/policy/profile.h"

/* Plays until the run ends or a signal stops it; false if the seller was refused or gave up. */
bool client_run(const struct seller_profile *seller, struct error *error);
