#include "client/lib/deadline.h"

#include <limits.h>
#include <math.h>
#include <poll.h>

static const double FIRST_PAUSE_S = 0.1;

/* A vehicle may be at the surface for only a minute, and must not sleep through it. */
static const double LONGEST_PAUSE_S = 10.0;

int deadline_poll_ms(double deadline_s)
{
    return (int)fmin(fmax(ceil(1e3 * (deadline_s - clock_steady_s())), 0.0), INT_MAX);
}

bool deadline_sleep_until(double deadline_s, int cancel_fd)
{
    struct pollfd cancel = {.fd = cancel_fd, .events = POLLIN};

    do {
        if (poll(&cancel, 1, deadline_poll_ms(deadline_s)) > 0)
            return false;
    } while (clock_steady_s() < deadline_s);
    return true;
}

void backoff_fail(struct backoff *backoff)
{
    double now_s = clock_steady_s();

    /* Half to all of the pause, by the clock's microseconds, so that a fleet returns spread out. */
    double share = 0.5 + 0.5 * fmod(now_s * 1e3, 1.0);

    backoff->pause_s = fmin(fmax(2.0 * backoff->pause_s, FIRST_PAUSE_S), LONGEST_PAUSE_S);
    backoff->retry_s = now_s + share * backoff->pause_s;
}
