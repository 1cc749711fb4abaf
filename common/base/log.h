/* One-line notices on stderr. */
#pragma once

#include "common/base/error.h"

/* Sets what each line starts with, such as "market" or "seller north". */
void log_set_name(const char *format, ...) PRINTF_LIKE(1);

/* Control characters are replaced, since a line may quote a file or a peer. */
void log_line(const char *format, ...) PRINTF_LIKE(1);
