#include "common/program/log.h"

#include "common/base/text.h"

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

/* An invitation that was given in the place of something else would be quoted in the complaint. */
static void hide_invitations(char *line)
{
    enum {
        LONGEST_ORDINARY = 24
    };
    for (char *c = line; (c = strstr(c, INVITATION_PREFIX));) {
        c += strlen(INVITATION_PREFIX);
        size_t length = strspn(c, INVITATION_ALPHABET);
        if (length > LONGEST_ORDINARY)
            memmove(stpcpy(c, "..."), c + length, strlen(c + length) + 1);
    }
}

void log_line(const char *format, ...)
{
    char line[ERROR_BYTES + 512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    hide_invitations(line);
    for (const char *cursor = line; *cursor;) {
        char *c = line + (cursor - line);
        long code = text_next(&cursor);
        if ((code < ' ' || (code >= 0x7f && code < 0xa0)) &&
            strncmp(c, ERROR_LINE, strlen(ERROR_LINE)) != 0)
            memset(c, '?', (size_t)(cursor - c));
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
