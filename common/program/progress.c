#include "common/program/progress.h"

#include "common/program/log.h"

#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

nanos progress_log_interval = 30 * SECOND;

void progress_init(struct progress *progress, const char *unit, int64_t total)
{
    *progress =
        (struct progress){.unit = unit, .total = total, .is_terminal = isatty(STDERR_FILENO)};
}

double progress_rate(const struct progress *progress)
{
    double seconds = to_seconds(later(progress->changed_at - progress->started_at, 1));
    return (double)(progress->done - progress->first) / seconds;
}

static void draw_bar(double share, const char *text)
{
    static const char FULL[] = "##############################";
    static const char EMPTY[] = "------------------------------";
    struct winsize window = {0};
    int columns =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
    int width = columns >= 100 ? 30 : columns >= 60 ? 16 : 5;
    int filled = (int)(share * width);
    char line[256];
    snprintf(line, sizeof line, "[%.*s%.*s] %s", filled, FULL, width - filled, EMPTY, text);
    fprintf(stderr, "\r%.*s\033[K", columns - 1, line);
}

static void show(const struct progress *progress)
{
    int64_t done = later(progress->done, 0);
    double share = (double)done / (double)progress->total;
    double rate = progress_rate(progress);
    char text[160];
    int used = snprintf(text, sizeof text, "%3d%%  %lld/%lld %s", (int)(100 * share),
                        (long long)done, (long long)progress->total, progress->unit);
    if (rate > 0) {
        long long left = (long long)((double)(progress->total - done) / rate);
        snprintf(text + used, sizeof text - (size_t)used, "  %.*f/s  %lld:%02lld left", rate < 10,
                 rate, left / 60, left % 60);
    }
    if (progress->is_terminal)
        draw_bar(share, text);
    else
        log_line("%s", text);
}

void progress_note(struct progress *progress, int64_t done, nanos now)
{
    nanos interval = progress->is_terminal ? 100 * MILLISECOND : progress_log_interval;
    if (!progress->is_started) {
        progress->is_started = true;
        progress->first = done;
        progress->started_at = now;
        progress->show_at = progress->is_terminal ? now : now + interval;
    }
    if (done != progress->done)
        progress->changed_at = now;
    progress->done = done;
    if (now >= progress->show_at) {
        progress->show_at = now + interval;
        show(progress);
    }
}

void progress_end(struct progress *progress)
{
    if (progress->is_terminal && progress->is_started)
        fputs("\r\033[K", stderr);
}
