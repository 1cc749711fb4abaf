/* Binding the market's sockets, and what they accept. */
#pragma once

#include "common/wire/pump.h"

/* A name is bound at each of its addresses that this machine has, and * at all there are. */
bool listening_bind(struct pump_socket *socket, const char *endpoint, struct error *error);

/* Whether a connection has been refused for want of file descriptors. */
bool listening_has_turned_away(void);
