/* How a worker thread shows the watchdog that it is not stuck. Zero it to begin. */
#ifndef FLAM_DAEMON_PULSE_H
#define FLAM_DAEMON_PULSE_H

#include <stdatomic.h>

#include "proto/clock.h"

struct pulse {
    _Atomic double beat_s; /* 0 while the worker has nothing to do */
};

static inline void pulse_beat(struct pulse *pulse)
{
    atomic_store(&pulse->beat_s, clock_steady_s());
}

static inline void pulse_rest(struct pulse *pulse)
{
    atomic_store(&pulse->beat_s, 0.0);
}

/* For how long the worker has been busy without progress. For any thread. */
static inline double pulse_silence_s(struct pulse *pulse)
{
    const double beat_s = atomic_load(&pulse->beat_s);

    return beat_s > 0.0 ? clock_steady_s() - beat_s : 0.0;
}

#endif
