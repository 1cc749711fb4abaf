/* One-line notices on stderr. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <stdint.h>

/* The word that common/wire/invitation.h describes, which the log hides wherever it turns up. It
 * has the alphabet of Base64 for URLs, with a plus for the dash, lest a part be taken for a flag.
 */
#define INVITATION_PREFIX "bertrand1"
#define INVITATION_ALPHABET "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+_"

/* Sets what each line starts with, such as "market" or "seller north". */
void log_set_name(const char *format, ...) PRINTF_LIKE(1);

/* Control characters are replaced, since a line may quote a file or a peer. If the log's reader
 * has gone, the line is dropped. */
void log_line(const char *format, ...) PRINTF_LIKE(1);

/* Passes on what another program printed, as it is. */
void log_bytes(const char *bytes, size_t size);

/* For what may repeat without end: true for the 1st time, the 10th, the 100th and so on. */
bool log_is_due(int64_t count);
