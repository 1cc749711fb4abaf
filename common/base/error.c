#include "common/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(struct error *error, enum error_kind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->kind = kind;
    error->is_interruption = false;
}

void error_prefix(struct error *error, const char *format, ...)
{
    struct error inner = *error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    size_t used = strlen(error->message);
    snprintf(error->message + used, sizeof error->message - used, "%s", inner.message);
}

void error_quote(struct error *error, const char *text)
{
    enum {
        SPARED = 600 /* for what the callers will add */
    };
    char *end = error->message + strlen(error->message);
    const char *limit = error->message + ERROR_BYTES - SPARED;
    const char *from = text + strlen(text);
    for (long room = limit - end - (long)strlen(ERROR_QUOTE); from > text && room > 0;)
        room -= *--from == '\n' ? (long)strlen(ERROR_QUOTE) : 1;
    while (*from) {
        size_t length = strcspn(from, "\n");
        if (length > 0)
            end = mempcpy(stpcpy(end, ERROR_QUOTE), from, length);
        from += length + (from[length] == '\n');
    }
    *end = '\0';
}
