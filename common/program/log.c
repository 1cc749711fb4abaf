#include "common/program/log.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static char speaker[160] = "bertrand";

void log_set_name(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(speaker, sizeof speaker, format, arguments);
    va_end(arguments);
}

void log_bytes(const char *bytes, size_t size)
{
    struct sigaction before;
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, &before);
    fwrite(bytes, 1, size, stderr);
    sigaction(SIGPIPE, &before, NULL);
}

void log_line(const char *format, ...)
{
    char line[ERROR_BYTES + 512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *c = line; *c; c++) {
        if (((unsigned char)*c < ' ' || *c == '\x7f') &&
            strncmp(c, ERROR_LINE, strlen(ERROR_LINE)) != 0)
            *c = '?';
    }
    const char *wipe_progress_bar = isatty(STDERR_FILENO) ? "\r\033[K" : "";
    char whole[sizeof line + sizeof speaker + 16];
    snprintf(whole, sizeof whole, "%s%s: %s\n", wipe_progress_bar, speaker, line);
    log_bytes(whole, strlen(whole));
}

bool log_is_due(int64_t count)
{
    while (count > 0 && count % 10 == 0)
        count /= 10;
    return count == 1;
}
