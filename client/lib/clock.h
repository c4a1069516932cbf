/* Deadlines, and the pauses between attempts to connect. */
#ifndef FLAM_CLIENT_CLOCK_H
#define FLAM_CLIENT_CLOCK_H

#include <stdbool.h>

/* Seconds on CLOCK_MONOTONIC. A deadline is such a time, or INFINITY. */
double clock_now_s(void);

/* Returns false, early, if `cancel_fd` is readable. It may be -1. */
bool clock_sleep_until(double deadline_s, int cancel_fd);

/* The timeout for poll(). */
int clock_poll_ms(double deadline_s);

/* Zero it to begin, and again when the link has worked. */
struct backoff {
    double pause_s;
    double retry_s; /* the time of the next attempt */
};

/* Notes a failure, and puts off the next attempt for longer than the last. */
void backoff_fail(struct backoff *backoff);

#endif
