/* One-line notices on stderr. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <stdint.h>

/* Sets what each line starts with, such as "market" or "seller north". */
void log_set_name(const char *format, ...) PRINTF_LIKE(1);

/* Control characters are replaced, since a line may quote a file or a peer. If the log's reader
 * has gone, the line is dropped. */
void log_line(const char *format, ...) PRINTF_LIKE(1);

/* Passes on what another program printed, as it is. */
void log_bytes(const char *bytes, size_t size);

/* For what may repeat without end: true for the 1st time, the 10th, the 100th and so on. */
bool log_is_due(int64_t count);
