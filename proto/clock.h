/* The two clocks that the daemon and its clients keep time by. For any thread. */
#ifndef FLAM_PROTO_CLOCK_H
#define FLAM_PROTO_CLOCK_H

#include <time.h>

static inline double clock_read_s(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Unix time, for what is shown and stored. It may jump. */
static inline double clock_wall_s(void)
{
    return clock_read_s(CLOCK_REALTIME);
}

/* For deadlines and durations. It is always above 0. */
static inline double clock_steady_s(void)
{
    return clock_read_s(CLOCK_MONOTONIC);
}

#endif
