/* Time is a count of nanoseconds. The cores are handed it; only drivers read the clock. */
#pragma once

#include <stdint.h>
#include <time.h>

typedef int64_t nanos;

#define MICROSECOND INT64_C(1000)
#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)
#define HOUR (3600 * SECOND)
#define DAY (24 * HOUR)
#define NEVER INT64_MAX
#define LONG_AGO (-NEVER / 2)

static inline nanos clock_read(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec * SECOND + time.tv_nsec;
}

static inline nanos clock_now(void)
{
    return clock_read(CLOCK_MONOTONIC);
}

static inline double to_seconds(nanos time)
{
    return (double)time / (double)SECOND;
}

/* For times and round numbers alike. */
static inline int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* Moves a moment, and leaves NEVER and LONG_AGO what they are. */
static inline void clock_shift(nanos *moment, nanos by)
{
    if (*moment != NEVER && *moment > LONG_AGO)
        *moment = later(*moment + by, LONG_AGO);
}
