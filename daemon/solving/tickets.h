/* The fate of waits. Each takes a numbered ticket, and tickets are answered in order. */
#ifndef FLAM_DAEMON_SOLVING_TICKETS_H
#define FLAM_DAEMON_SOLVING_TICKETS_H

#include "flam/base.h"

struct tickets_answered {
    uint64_t served; /* the solution holds all that was committed before any ticket up to this */
    uint64_t failed;
    struct flam_error why;
};

static inline bool tickets_open(const struct tickets_answered *answered, uint64_t ticket)
{
    return ticket > answered->served && ticket > answered->failed;
}

static inline void tickets_serve(struct tickets_answered *answered, uint64_t ticket)
{
    answered->served = ticket > answered->served ? ticket : answered->served;
}

static inline void tickets_fail(struct tickets_answered *answered, uint64_t ticket,
                                const struct flam_error *why)
{
    answered->failed = ticket > answered->failed ? ticket : answered->failed;
    answered->why = *why;
}

#endif
