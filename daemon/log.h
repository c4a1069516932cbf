/* One line on standard error for each event. For any thread. */
#ifndef FLAM_DAEMON_LOG_H
#define FLAM_DAEMON_LOG_H

#include <stdint.h>
#include <syslog.h>

/* `priority` is one of syslog's. Control characters in the text are replaced. */
void log_line(int priority, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Keeps events that a peer can cause from flooding the log. Zero it to begin. For one thread. */
struct log_limit {
    double since_s;
    unsigned written;
    uint64_t withheld;
};

void log_limited(struct log_limit *limit, int priority, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
