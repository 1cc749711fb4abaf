/* The one place where the bytes of a user's file become text. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>

/* Converts `size` bytes, which must be followed by a NUL, to UTF-8 with LF line ends and no
 * byte-order mark. UTF-16 and UTF-32 are known by their mark (UTF-16 also by its zero bytes), and
 * what is not valid UTF-8 is read as Windows-1252. Takes over `bytes`; the caller frees the
 * result. NULL if the bytes are not text. *was_guessed says that Windows-1252 was assumed. */
char *encoding_to_utf8(char *bytes, size_t size, bool *was_guessed, struct error *error);
