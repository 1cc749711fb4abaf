#include "common/program/log.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

static char speaker[160] = "bertrand";

void log_set_name(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(speaker, sizeof speaker, format, arguments);
    va_end(arguments);
}

void log_line(const char *format, ...)
{
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *c = line; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == '\x7f')
            *c = '?';
    }
    const char *wipe_progress_bar = isatty(STDERR_FILENO) ? "\r\033[K" : "";
    struct sigaction before;
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, &before);
    fprintf(stderr, "%s%s: %s\n", wipe_progress_bar, speaker, line);
    sigaction(SIGPIPE, &before, NULL);
}

bool log_is_due(int64_t count)
{
    while (count > 0 && count % 10 == 0)
        count /= 10;
    return count == 1;
}
