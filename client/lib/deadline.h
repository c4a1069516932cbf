/*
 * Deadlines, and the pauses between attempts to connect. A deadline is a time on clock_steady_s,
 * or INFINITY.
 */
#ifndef FLAM_CLIENT_DEADLINE_H
#define FLAM_CLIENT_DEADLINE_H

#include <stdbool.h>

#include "proto/clock.h"

/* Returns false, early, if `cancel_fd` is readable. It may be -1. */
bool deadline_sleep_until(double deadline_s, int cancel_fd);

/* The timeout for poll(). */
int deadline_poll_ms(double deadline_s);

/* Zero it to begin, and again when the link has worked. */
struct backoff {
    double pause_s;
    double retry_s; /* the time of the next attempt */
};

/* Notes a failure, and puts off the next attempt for longer than the last. */
void backoff_fail(struct backoff *backoff);

#endif
